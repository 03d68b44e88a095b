package dev.basil.cli;

import dev.basil.describe.TypeScript;
import picocli.CommandLine.Command;

@Command(
        name = "types",
        description = "Print TypeScript for the site's tables, in the Database shape that supabase-js takes.")
final class TypesCommand extends SiteCommand {
    @Override
    public void run() {
        inspect(site -> out().append(new TypeScript(config(), site).module()).flush());
    }
}
