// Starts `tariffc lsp` for rule files and pack.toml. Everything but highlighting comes from the server.
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

async function start() {
  const command = vscode.workspace.getConfiguration("tariffc").get("path") || "tariffc";
  const documentSelector = [
    { language: "tariff", scheme: "file" },
    { language: "tariff", scheme: "untitled" },
    { pattern: "**/pack.toml", scheme: "file" },
  ];
  client = new LanguageClient("tariffc", "tariffc", { command, args: ["lsp"] }, { documentSelector });
  try {
    await client.start();
  } catch {
    vscode.window.showErrorMessage("tariffc could not be started. Install it, or set tariffc.path to the program.");
  }
}

async function stop() {
  if (client?.isRunning()) await client.stop();
}

exports.activate = (context) => {
  // Each restart waits for the one before, so that no server is left behind.
  let latest = start();
  const restart = () => (latest = latest.then(stop).then(start, start));
  context.subscriptions.push(
    vscode.commands.registerCommand("tariffc.restart", restart),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("tariffc.path") && restart()),
  );
  return latest;
};

exports.deactivate = stop;
