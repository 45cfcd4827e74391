-- Attaches `cargo navi lsp` to Navi and Rust buffers, in Neovim 0.7 or later.
vim.cmd("autocmd BufRead,BufNewFile *.navi set filetype=navi")

---@type integer?
local client
vim.api.nvim_create_autocmd("FileType", {
    pattern = { "navi", "rust" },
    callback = function()
        local config = { name = "navi", cmd = { "cargo-navi", "lsp" }, root_dir = vim.fn.getcwd() }
        client = client or (vim.lsp.start or vim.lsp.start_client)(config)
        vim.lsp.buf_attach_client(0, client)
    end,
})
