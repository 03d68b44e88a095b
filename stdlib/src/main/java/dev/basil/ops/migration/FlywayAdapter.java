package dev.basil.ops.migration;

import dev.basil.db.Migrator;
import java.lang.reflect.Proxy;
import java.nio.file.Path;
import java.sql.SQLException;
import javax.sql.DataSource;
import org.flywaydb.core.api.FlywayException;
import org.flywaydb.core.api.callback.BaseCallback;
import org.flywaydb.core.api.callback.Context;
import org.flywaydb.core.api.callback.Event;

/** Gives Flyway its connections from a {@link Migrator}, and calls the migrator before and after each file. */
final class FlywayAdapter extends BaseCallback {
    private final Migrator migrator;
    private final Path folder;

    FlywayAdapter(Migrator migrator, Path folder) {
        this.migrator = migrator;
        this.folder = folder;
    }

    /** Flyway calls only {@code getConnection} and {@code hashCode}. */
    DataSource dataSource() {
        return (DataSource) Proxy.newProxyInstance(
                FlywayAdapter.class.getClassLoader(),
                new Class<?>[] {DataSource.class},
                (self, method, arguments) -> switch (method.getName()) {
                    case "getConnection" -> migrator.connect();
                    case "hashCode" -> 0;
                    default -> null;
                });
    }

    @Override
    public boolean supports(Event event, Context context) {
        return event == Event.BEFORE_EACH_MIGRATE || event == Event.AFTER_EACH_MIGRATE;
    }

    @Override
    public void handle(Event event, Context context) {
        String file = context.getMigrationInfo().getScript();
        try {
            if (event == Event.BEFORE_EACH_MIGRATE) {
                migrator.beforeMigration(context.getConnection(), Migrations.read(folder.resolve(file)));
            } else {
                migrator.tableWithBrokenReferences(context.getConnection()).ifPresent(table -> {
                    throw new FlywayException(
                            file + " changed nothing, since it would leave rows of " + table + " that refer to no row");
                });
            }
        } catch (SQLException e) {
            throw new FlywayException(e);
        }
    }
}
