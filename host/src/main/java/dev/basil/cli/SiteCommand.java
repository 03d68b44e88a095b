package dev.basil.cli;

import dev.basil.config.Config;
import dev.basil.database.Database;
import dev.basil.database.Session;
import dev.basil.server.Basil;
import dev.basil.server.Databases;
import dev.basil.site.Site;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.function.Consumer;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** A command that works on the site that a settings file describes. */
abstract class SiteCommand implements Runnable {
    @Option(
            names = {"-c", "--config"},
            paramLabel = "FILE",
            defaultValue = "basil.yaml",
            description = "The settings file (default: ./basil.yaml).")
    Path file;

    @Spec
    CommandSpec spec;

    final Config config() {
        return Config.read(file, System.getenv());
    }

    final PrintWriter out() {
        return spec.commandLine().getOut();
    }

    final PrintWriter err() {
        return spec.commandLine().getErr();
    }

    final void withSession(Consumer<Session> work) {
        try (Database database = Databases.open(config());
                Session session = database.session()) {
            work.accept(session);
        }
    }

    /** Loads the site, and leaves its tables as they were. */
    final void inspect(Consumer<Site> work) {
        Config config = config();
        try (Database database = Databases.open(config);
                Site site = Basil.inspect(config, database)) {
            site.warnings().forEach(warning -> err().println("warning: " + warning));
            work.accept(site);
        }
    }
}
