// @ts-check
const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/**
 * @param {import("vscode").ExtensionContext} context
 * @returns {Promise<void>}
 */
exports.activate = (context) => {
  const command = workspace.getConfiguration("tapeproof").get("path", "tapeproof");
  const client = new LanguageClient(
    "tapeproof",
    { command, args: ["lsp"] },
    { documentSelector: [{ language: "tapeproof" }] },
  );
  context.subscriptions.push(client);
  return client.start();
};
