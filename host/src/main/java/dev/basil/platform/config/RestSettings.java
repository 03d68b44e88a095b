package dev.basil.platform.config;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The settings of {@code /rest/v1}.
 *
 * @param schemas the PostgreSQL schemas whose tables and functions are all served; the first is the default
 */
public record RestSettings(
        int maxRows,
        boolean aggregates,
        boolean allowRollback,
        List<String> schemas,
        @Nullable String anonRole,
        List<String> extraSearchPath,
        @Nullable String preRequest) {
    public static RestSettings read(Section rest, boolean hasSchemas) {
        List<String> schemas = rest.names("schemas");
        if (!schemas.isEmpty() && !hasSchemas) {
            throw rest.mistake(
                    "schemas", "needs PostgreSQL. On SQLite, export api.resource(db.table(name)) from a module.");
        }
        if (schemas.contains("pg_catalog") || schemas.contains("information_schema")) {
            throw rest.mistake("schemas", "cannot name PostgreSQL's own schemas");
        }
        return new RestSettings(
                rest.isOff("max_rows") ? Integer.MAX_VALUE : rest.count("max_rows", 1000),
                rest.flag("aggregates", true),
                rest.flag("allow_rollback", false),
                schemas,
                rest.text("anon_role").orElse(null),
                rest.has("extra_search_path") ? rest.names("extra_search_path") : List.of("public"),
                rest.text("pre_request").orElse(null));
    }
}
