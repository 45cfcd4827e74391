-- Run by `nvim --headless` on a file that halves an integer: expects a finding and a hover.
local function check()
    assert(vim.wait(20000, function() return #vim.diagnostic.get(0) > 0 end), "no finding")
    local finding = vim.diagnostic.get(0)[1]
    assert(finding.message:find("non-integer", 1, true), finding.message)

    vim.fn.search("twice")
    local answers = vim.lsp.buf_request_sync(0, "textDocument/hover", vim.lsp.util.make_position_params(0, "utf-16"), 20000)
    local hover = select(2, next(answers)).result.contents.value
    assert(hover:find("2 * n", 1, true), hover)
end

local passed, reason = pcall(check)
print(passed and "Neovim got a finding and a hover\n" or reason)
vim.cmd(passed and "qall!" or "cquit")
