package dev.basil.cli;

import dev.basil.describe.OpenApi;
import dev.basil.model.Callbacks;
import dev.basil.plan.Viewer;
import picocli.CommandLine.Command;

@Command(name = "openapi", description = "Print the OpenAPI document, with every route.")
final class OpenApiCommand extends SiteCommand {
    @Override
    public void run() {
        inspect(site -> out().println(new OpenApi(config(), site, Viewer.system(Callbacks.NONE))
                .document()
                .toPrettyString()));
    }
}
