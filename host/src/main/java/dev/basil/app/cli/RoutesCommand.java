package dev.basil.app.cli;

import dev.basil.runtime.site.Site;
import dev.basil.web.route.Route;
import java.io.PrintWriter;
import java.util.List;
import java.util.Objects;
import java.util.function.Predicate;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "routes", description = "List the routes with their gates, rate limits and files.")
final class RoutesCommand extends SiteCommand {
    @Option(names = "--all", description = "Also list the admin routes, and the rest of Basil's own.")
    boolean all;

    @Override
    public void run() {
        inspect(site -> print(site, out(), route -> all || route.path().matches("/(api/auth/|health/|graphql).*")));
    }

    /** Prints the site's own routes and jobs, and those of Basil's routes that {@code builtIn} accepts. */
    static void print(Site site, PrintWriter out, Predicate<Route> builtIn) {
        TextTable table = new TextTable();
        for (Route route : site.router().routes()) {
            boolean shown = !route.source().startsWith(Route.BUILT_IN) || builtIn.test(route);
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
