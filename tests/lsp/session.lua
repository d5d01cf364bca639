-- Edits a file in Neovim, with the plug-in of editors/neovim, and checks what the server says.
-- The current folder is an empty one.

---@param wanted any
---@param seen any
local function same(wanted, seen)
  assert(vim.deep_equal(wanted, seen), "expected " .. vim.inspect(wanted) .. ", got " .. vim.inspect(seen))
end

---@param text string
---@param part string
local function contains(text, part)
  assert(text:find(part, 1, true), "expected " .. part .. " in " .. text)
end

---@param part string
---@return table diagnostic the first whose message holds the part, once there is one
local function await(part)
  local found
  vim.wait(120000, function()
    found = vim.tbl_filter(function(diagnostic)
      return diagnostic.message:find(part, 1, true)
    end, vim.diagnostic.get(0))[1]
    return found ~= nil
  end, 10)
  return assert(found, "no " .. part .. " in " .. vim.inspect(vim.diagnostic.get(0)))
end

---@param line integer from 1
---@param part string
---@return integer column in bytes, from 0
local function column_of(line, part)
  return vim.fn.getline(line):find(part, 1, true) - 1
end

---@param method string
---@param line integer from 1
---@param part string the text at the cursor
---@param more table? further parameters
---@return table
local function ask(method, line, part, more)
  vim.api.nvim_win_set_cursor(0, { line, column_of(line, part) })
  local params = vim.tbl_extend("force", vim.lsp.util.make_position_params(0, "utf-16"), more or {})
  params.range = { start = params.position, ["end"] = params.position }
  local answers = vim.lsp.buf_request_sync(0, method, params, 120000)
  return assert(select(2, next(answers)).result, "no answer to " .. method .. " at " .. part)
end

local function open_files()
  vim.fn.mkdir("my proofs é")
  vim.fn.writefile({ "param n: size;", "type Block = bits[n];" }, "my proofs é/blocks.tp")
  vim.fn.writefile({
    'import "blocks.tp" as B;',
    "proc otp(m: B.Block) -> B.Block { /* 𝔽₂ */ clé ←$ B.Block; return m ⊕ clé; }",
    "/* 𝔾 */ lemma secret(a: B.Block, b: B.Block): otp(a) ~ otp(b);",
    "game Pad { var k <$ B.Block; oracle use() -> B.Block { return k; } }",
  }, "my proofs é/pad.tp")
  vim.cmd("edit my\\ proofs\\ é/pad.tp")
end

local function highlighting()
  same("tapeproof", vim.bo.filetype)
  same("tapeproofDeclaration", vim.fn.synIDattr(vim.fn.synID(2, 1, 1), "name"))
  same("tapeproofComment", vim.fn.synIDattr(vim.fn.synID(3, 1, 1), "name"))
end

local function verdicts()
  local verdict = await("proved: secret")
  same({ "proved", 2, column_of(3, "secret") }, { verdict.code, verdict.lnum, verdict.col })
end

local function navigation()
  contains(ask("textDocument/hover", 2, "clé;").contents.value, "clé: bits[B.n]")
  contains(ask("textDocument/hover", 2, "⊕").contents.value, "bits[B.n]")
  contains(ask("textDocument/hover", 3, "otp(a)").contents.value, "proc otp(m: B.Block) -> B.Block\n")
  contains(ask("textDocument/hover", 3, "secret").contents.value, "Holds for every B.n")
  vim.lsp.util.jump_to_location(ask("textDocument/definition", 2, "clé;"), "utf-16")
  same({ 2, column_of(2, "clé") }, vim.api.nvim_win_get_cursor(0))
  local imported = ask("textDocument/definition", 2, "Block")
  same(vim.fn.getcwd() .. "/my proofs é/blocks.tp", vim.uri_to_fname(imported.uri))
  same({ line = 1, character = 5 }, imported.range.start)
  local outline = ask("textDocument/documentSymbol", 1, "import")
  local function name_of(symbol)
    return symbol.name
  end
  same({ "blocks.tp", "otp", "secret", "Pad" }, vim.tbl_map(name_of, outline))
  same({ "k", "use" }, vim.tbl_map(name_of, outline[4].children))
end

---@param line integer from 1
---@param part string the text at the cursor
local function take_first_fix(line, part)
  local actions = ask("textDocument/codeAction", line, part, { context = { diagnostics = {} } })
  vim.lsp.util.apply_workspace_edit(actions[1].edit, "utf-16")
end

local function found_proof()
  take_first_fix(3, "secret")
  contains(vim.fn.getline(4), "by bijection")
  vim.cmd("3,/^game/-1d")
  vim.fn.append(2, "/* 𝔾 */ lemma secret(a: B.Block, b: B.Block): otp(a) ~ otp(b);")
end

local function completion_and_references()
  local offered = ask("textDocument/completion", 2, "Block")
  same({ "n", "Block" }, { offered[1].label, offered[2].label })
  same(3, #ask("textDocument/references", 3, "otp(a)", { context = { includeDeclaration = true } }))
  same(2, #ask("textDocument/references", 3, "otp(a)", { context = { includeDeclaration = false } }))
  contains(ask("textDocument/definition", 1, "blocks").uri, "/blocks.tp")
end

local function false_hop()
  vim.fn.append("$", {
    "game Zero { oracle use() -> B.Block { return zeros(B.n); } }",
    "lemma hop: Pad ~ Pad by hops {",
    "  Zero;",
    "}",
  })
  local step
  vim.wait(120000, function()
    step = vim.diagnostic.get(0, { lnum = 6 })[1]
    return step ~= nil
  end, 10)
  contains(step.message, "In step 1, the hop from `Pad` to `Zero` is false")
  vim.cmd("5,$d")
end

local function rename_across_files()
  local pad = vim.api.nvim_get_current_buf()
  vim.cmd("hide edit my\\ proofs\\ é/blocks.tp")
  vim.lsp.util.apply_workspace_edit(ask("textDocument/rename", 2, "Block", { newName = "Word" }), "utf-16")
  same("type Word = bits[n];", vim.fn.getline(2))
  contains(vim.api.nvim_buf_get_lines(pad, 1, 2, true)[1], "clé ←$ B.Word;")
end

local function errors_as_you_type()
  vim.cmd("2s/⊕ clé/⊕ cle/")
  local mistake = await("`cle`")
  same({ 1, column_of(2, "cle;"), vim.diagnostic.severity.ERROR }, { mistake.lnum, mistake.col, mistake.severity })
  vim.cmd("2s/⊕ cle/⊕ Clé/")
  await("Clé")
  take_first_fix(2, "Clé")
  vim.cmd("2s/⊕ clé/\\& clé/")
  contains(await("refuted: secret").message, "Take B.n = 1")
end

local passed, problem = pcall(function()
  open_files()
  highlighting()
  verdicts()
  navigation()
  found_proof()
  completion_and_references()
  false_hop()
  errors_as_you_type()
  rename_across_files()
end)
io.stdout:write(passed and "all steps passed\n" or problem .. "\n")
vim.cmd(passed and "qall!" or "cquit")
