package dev.basil.app.cli;

import dev.basil.app.config.Config;
import dev.basil.app.server.Databases;
import dev.basil.db.Database;
import dev.basil.ops.backup.Backup;
import dev.basil.util.error.ErrorCode;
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
        boolean takesBackup = !(verify && backup.exists());
        if (takesBackup && Databases.isMissing(config)) {
            throw ErrorCode.SITE.failure(
                    "There is no database to back up at " + config.database().url());
        }
        try (Database database = Databases.connect(config)) {
            if (takesBackup) {
                backup.take(database);
                out().println("Backed up " + database.name() + " to " + folder);
            }
            if (verify) {
                TextTable tables = new TextTable();
                backup.verify(database)
                        .forEach((table, rows) -> tables.add(" ", table, rows + (rows.equals("1") ? " row" : " rows")));
                out().println("Verified: the backup in " + folder + " restores."
                        + (takesBackup ? "" : " It was there already, and no new one was taken."));
                tables.print(out());
            }
        }
    }
}
