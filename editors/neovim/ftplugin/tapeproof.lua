-- Starts `tapeproof lsp` for .tp files. Set vim.g.tapeproof_path if it is not on the PATH.
vim.bo.commentstring = "// %s"
vim.bo.expandtab = true
vim.bo.shiftwidth = 2

---@type string
local program = vim.g.tapeproof_path or "tapeproof"
if vim.fn.executable(program) == 0 then
  return
end

local config = { name = "tapeproof", cmd = { program, "lsp" } }
if vim.lsp.start then
  vim.lsp.start(config)
else -- Neovim 0.7
  if not vim.lsp.get_client_by_id(vim.g.tapeproof_client or -1) then
    vim.g.tapeproof_client = vim.lsp.start_client(config)
  end
  vim.lsp.buf_attach_client(0, vim.g.tapeproof_client)
end

vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"
vim.keymap.set("n", "grr", vim.lsp.buf.references, { buffer = true })
vim.keymap.set("n", "grn", vim.lsp.buf.rename, { buffer = true })
vim.keymap.set("n", "gra", vim.lsp.buf.code_action, { buffer = true })
vim.keymap.set("n", "K", vim.lsp.buf.hover, { buffer = true })
vim.keymap.set("n", "gd", vim.lsp.buf.definition, { buffer = true })
vim.keymap.set("n", "gO", vim.lsp.buf.document_symbol, { buffer = true })
