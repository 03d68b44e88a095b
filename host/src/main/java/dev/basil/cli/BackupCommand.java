package dev.basil.cli;

import dev.basil.backup.Backup;
import dev.basil.config.Config;
import dev.basil.database.Database;
import dev.basil.error.ErrorCode;
import dev.basil.server.Databases;
import java.nio.file.Path;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "backup", description = "Copy the database to a folder, while the site goes on serving.")
final class BackupCommand extends SiteCommand {
    @Parameters(paramLabel = "DIR", description = "A new or empty folder.")
    Path folder;

    @Option(
            names = "--verify",
            description = "Then restore the copy to a scratch database. If DIR holds a backup already, only do that.")
    boolean verify;

    @Override
    public void run() {
        Config config = config(Map.of("limits.statement_time", "1h"));
        Backup backup = new Backup(folder);
        boolean takes = !(verify && backup.exists());
        if (takes && Databases.isMissing(config)) {
            throw ErrorCode.SITE.failure(
                    "There is no database to back up at " + config.database().url());
        }
        try (Database database = Databases.connect(config)) {
            if (takes) {
                backup.take(database);
                out().println("Backed up " + database.name() + " to " + folder);
            }
            if (verify) {
                Columns tables = new Columns();
                backup.verify(database)
                        .forEach((table, rows) -> tables.add(" ", table, rows + (rows.equals("1") ? " row" : " rows")));
                out().println("Verified: the backup in " + folder + " restores."
                        + (takes ? "" : " It was there already, and no new one was taken."));
                tables.print(out());
            }
        }
    }
}
