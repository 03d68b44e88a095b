package dev.basil.cli;

import dev.basil.account.Secrets;
import dev.basil.config.Config;
import dev.basil.database.Database;
import dev.basil.database.Session;
import dev.basil.error.ErrorCode;
import dev.basil.server.Databases;
import dev.basil.server.Services;
import dev.basil.site.Site;
import dev.basil.text.Quantities;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.util.function.Consumer;
import java.util.function.Function;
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
        inSession(session -> {
            work.accept(session);
            return session;
        });
    }

    final <T> T inSession(Function<Session, T> work) {
        try (Database database = Databases.open(config());
                Session session = database.session()) {
            return work.apply(session);
        }
    }

    static Duration duration(String option, String text) {
        return Quantities.duration(text)
                .orElseThrow(() -> ErrorCode.SITE.failure(option + " must be a duration such as 30m or 7d"));
    }

    /** Loads the site, and leaves its tables as they were. */
    final void inspect(Consumer<Site> work) {
        inspect((site, services, session) -> work.accept(site));
    }

    final void inspect(Inspection work) {
        Config config = config();
        try (Database database = Databases.open(config);
                Session session = database.session()) {
            Services services = new Services(config, database, Secrets.token());
            try (Site site = services.loader().rehearse()) {
                site.warnings().forEach(warning -> err().println("warning: " + warning));
                work.accept(site, services, session);
            }
        }
    }

    interface Inspection {
        void accept(Site site, Services services, Session session);
    }
}
