-- Drives the language server with Neovim's own client, on text in which bytes, UTF-16 units and characters differ.
--
--   ISOGLOSS=BINARY nvim --headless --clean -c 'luafile conformance/compare/editor.lua'
-- luacheck: globals vim

local PATIENCE = 60000

local function wait_for(what, condition)
  assert(vim.wait(PATIENCE, condition, 10), 'no ' .. what)
end

local function expect(actual, expected)
  assert(actual == expected, ('%s instead of %s'):format(vim.inspect(actual), vim.inspect(expected)))
end

--- Asks the server with the cursor at the start of `text` in the last line.
local function ask(method, text, more)
  local row = vim.fn.line('$')
  vim.api.nvim_win_set_cursor(0, { row, vim.fn.getline(row):find(text, 1, true) - 1 })
  local params = vim.tbl_extend('force', vim.lsp.util.make_position_params(0, 'utf-16'), more or {})
  params.range = { start = params.position, ['end'] = params.position }
  local _, answer = next(assert(vim.lsp.buf_request_sync(0, 'textDocument/' .. method, params, PATIENCE)))
  return assert(answer.result, method)
end

local function run()
  local folder = vim.fn.tempname() .. ' Küste'
  local palette, map = folder .. '/färben.xgis', folder .. '/map.xgis'
  local layer = 'layer "🌊 é {%s}" { type: background | background-color-[%s] }'
  vim.fn.mkdir(folder)
  vim.fn.writefile({ 'sheet 2', '/* 海 🌊 */ let water = #0af' }, palette)
  vim.fn.writefile({ 'sheet 2', 'import "färben.xgis"', layer:format('water', 'watr') }, map)
  vim.cmd('edit ' .. vim.fn.fnameescape(map))
  vim.lsp.buf_attach_client(0, vim.lsp.start_client({ cmd = { os.getenv('ISOGLOSS'), 'lsp' }, root_dir = folder }))

  wait_for('problem', function() return #vim.diagnostic.get(0) > 0 end)
  local problem = vim.diagnostic.get(0)[1]
  expect(vim.fn.getline(problem.lnum + 1):sub(problem.col + 1, problem.end_col), 'watr')
  vim.lsp.util.apply_workspace_edit(ask('codeAction', 'watr', { context = { diagnostics = {} } })[1].edit, 'utf-16')
  expect(vim.fn.getline('$'), layer:format('water', 'water'))
  wait_for('end of the problem', function() return #vim.diagnostic.get(0) == 0 end)

  assert(ask('hover', 'water]').contents.value:find('"#0af"', 1, true), 'the hover shows no value')
  assert(vim.tbl_contains(vim.tbl_map(function(it) return it.label end, ask('completion', 'water]').items), 'water'))
  expect(vim.uri_to_fname(ask('definition', 'water]').uri), palette)
  vim.lsp.util.apply_workspace_edit(ask('rename', 'water]', { newName = 'sea' }), 'utf-16')
  expect(vim.fn.getline('$'), layer:format('sea', 'sea'))
  expect(vim.fn.getbufline(vim.fn.bufnr(palette), 2)[1], '/* 海 🌊 */ let sea = #0af')
  local edits = ask('formatting', 'layer', { options = { tabSize = 2, insertSpaces = true } })
  vim.lsp.util.apply_text_edits(edits, vim.api.nvim_get_current_buf(), 'utf-16')
  expect(vim.fn.getline(vim.fn.line('$') - 1), '  | background-color-[sea]')
end

local is_sound, failure = xpcall(run, debug.traceback)
io.stdout:write(is_sound and 'Neovim: a problem, its fix, hover, completion, rename and formatting' or failure, '\n')
vim.cmd(is_sound and 'qall!' or 'cquit')
