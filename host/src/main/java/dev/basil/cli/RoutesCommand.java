package dev.basil.cli;

import dev.basil.route.Route;
import dev.basil.site.Site;
import java.io.PrintWriter;
import java.util.Objects;
import picocli.CommandLine.Command;

@Command(name = "routes", description = "List the routes with their gates, rate limits and files.")
final class RoutesCommand extends SiteCommand {
    @Override
    public void run() {
        inspect(site -> print(site, out()));
    }

    static void print(Site site, PrintWriter out) {
        Columns table = new Columns();
        for (Route route : site.router().routes()) {
            for (String method : route.methods()) {
                table.add(
                        method,
                        route.displayPath(),
                        route.endpoint(method).orElseThrow().gate(),
                        Objects.toString(route.limit(), "unlimited"),
                        route.source());
            }
        }
        table.print(out);
    }
}
