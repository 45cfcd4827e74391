import { type ExtensionContext, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

export async function activate(context: ExtensionContext): Promise<void> {
    const command: string = workspace.getConfiguration("navi").get("server", "cargo-navi");
    const client = new LanguageClient(
        "navi",
        "Navi",
        { command, args: ["lsp"] },
        {
            documentSelector: [{ language: "navi" }, { language: "rust", scheme: "file" }],
            synchronize: { fileEvents: workspace.createFileSystemWatcher("**/*.navi") },
            middleware: {
                // VS Code takes these from one provider only, which for Rust must be rust-analyzer.
                provideDocumentSemanticTokens: (document, token, next) =>
                    document.languageId === "navi" ? next(document, token) : null,
            },
        },
    );
    context.subscriptions.push(client);
    await client.start();
}
