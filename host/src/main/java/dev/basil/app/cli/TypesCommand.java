package dev.basil.app.cli;

import dev.basil.api.describe.TypeScript;
import picocli.CommandLine.Command;

@Command(
        name = "types",
        description = "Print TypeScript for the site's tables, in the Database shape that supabase-js takes.")
final class TypesCommand extends SiteCommand {
    @Override
    public void run() {
        inspect(site -> out().append(new TypeScript(config().rest().schemas(), site).module())
                .flush());
    }
}
