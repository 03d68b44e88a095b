package dev.basil.app.cli;

import dev.basil.runtime.site.Site;
import dev.basil.web.route.Route;
import java.io.PrintWriter;
import java.util.List;
import java.util.Objects;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "routes", description = "List the routes with their gates, rate limits and files.")
final class RoutesCommand extends SiteCommand {
    @Option(names = "--all", description = "Also list the admin routes, and the rest of Basil's own.")
    boolean all;

    @Override
    public void run() {
        inspect(site -> print(site, out(), all));
    }

    /**
     * Prints the site's routes and jobs. Built-in routes other than those for authentication, health checks and GraphQL
     * are printed only if {@code all} is set.
     */
    static void print(Site site, PrintWriter out, boolean all) {
        TextTable table = new TextTable();
        for (Route route : site.router().routes()) {
            boolean shown = all
                    || !route.source().startsWith(Route.BUILT_IN)
                    || route.path().matches("/(api/auth/|health/|graphql).*");
            for (String method : shown ? route.methods() : List.<String>of()) {
                table.add(
                        method,
                        route.displayPath(),
                        route.endpoint(method).orElseThrow().gate(),
                        Objects.toString(route.limit(), "unlimited"),
                        route.source());
            }
        }
        site.jobs().forEach(job -> table.add("JOB", job.schedule(), "", "", job.name()));
        table.print(out);
    }
}
