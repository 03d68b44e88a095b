package dev.basil.migration;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.basil.database.RawSql;
import dev.basil.database.Session;
import dev.basil.error.ErrorCode;
import dev.basil.error.Failure;
import dev.basil.sql.Sql;
import dev.basil.text.Bundled;
import java.util.List;

/** Creates Basil's own tables and carries them from one format version to the next. */
public final class SystemTables {
    /** Step n takes format n to format n + 1. A released step never changes. */
    private static final List<String> STEPS = List.of("format-1.sql");

    private SystemTables() {}

    /** @throws Failure if a later release wrote the database */
    public static void prepare(Session session) {
        if (version(session) == STEPS.size()) {
            return;
        }
        session.atomically(() -> {
            session.lockSchema();
            session.execute(Sql.of("CREATE TABLE IF NOT EXISTS _basil_format (version integer NOT NULL)"));
            int version = version(session);
            if (version > STEPS.size()) {
                throw ErrorCode.SITE.failure("The database has format " + version + ", and this Basil knows up to "
                        + STEPS.size() + "; run a newer one");
            }
            for (int step = version; step < STEPS.size(); step++) {
                new RawSql(session, new String(Bundled.read("/dev/basil/migration/" + STEPS.get(step)), UTF_8))
                        .execute();
                session.execute(Sql.of("INSERT INTO _basil_format VALUES (" + (step + 1) + ")"));
            }
            return version;
        });
    }

    /** False where the database role may not make them. */
    public static boolean exist(Session session) {
        return version(session) > 0;
    }

    private static int version(Session session) {
        try {
            return session.select("SELECT max(version) AS version FROM _basil_format")
                    .get(0)
                    .path("version")
                    .asInt();
        } catch (Failure missing) {
            if (missing.status() == 503) {
                throw missing;
            }
            return 0;
        }
    }
}
