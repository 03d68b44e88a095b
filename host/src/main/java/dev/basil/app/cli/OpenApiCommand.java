package dev.basil.app.cli;

import dev.basil.api.describe.OpenApi;
import dev.basil.model.RequestCallbacks;
import dev.basil.plan.Viewer;
import picocli.CommandLine.Command;

@Command(name = "openapi", description = "Print the OpenAPI document, with every route.")
final class OpenApiCommand extends SiteCommand {
    @Override
    public void run() {
        inspect(site -> out().println(new OpenApi(
                        new OpenApi.Settings(config().home(), config().auth().registrationOpen()),
                        site,
                        Viewer.serviceRole(RequestCallbacks.NONE))
                .document()
                .toPrettyString()));
    }
}
