package dev.basil.app.cli;

import dev.basil.app.config.Config;
import dev.basil.app.config.SigningSecret;
import dev.basil.app.server.Databases;
import dev.basil.db.Replica;
import dev.basil.platform.config.Mode;
import dev.basil.web.tls.PemFiles;
import java.util.Optional;
import picocli.CommandLine.Command;

@Command(name = "check", description = "Check the settings, the database and every module, without changing any table.")
final class CheckCommand extends SiteCommand {
    @Override
    public void run() {
        Config config = config();
        if (config.auth().tokens().secret().isEmpty()) {
            err().println("warning: auth.secret is not set, so `serve` will not start");
        } else {
            SigningSecret.of(config, Mode.SERVE);
        }
        Optional.ofNullable(config.server().tls()).ifPresent(PemFiles::context);
        try (Replica replica = Databases.replica(config)) {
            if (replica != null) {
                out().println("The replica at database.read_url is " + replica.describe() + ".");
            }
        }
        inspect(site -> out().println(
                        "The site is sound. Routes: " + site.router().routes().size() + ". Tables: "
                                + site.model().declaredTables().size() + "."));
    }
}
