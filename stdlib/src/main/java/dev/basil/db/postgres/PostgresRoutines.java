package dev.basil.db.postgres;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.schema.catalog.Column;
import dev.basil.schema.catalog.DataType;
import dev.basil.schema.catalog.MediaHandler;
import dev.basil.schema.catalog.QualifiedName;
import dev.basil.schema.catalog.Routine;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.LongFunction;
import org.jdbi.v3.core.Handle;

/** Reads the functions that a request could call or use as a computed column or relationship. */
final class PostgresRoutines {
    private final PostgresTypes types;
    private final Map<Long, QualifiedName> relations;
    private final LongFunction<List<Column>> columnsOf;

    PostgresRoutines(PostgresTypes types, Map<Long, QualifiedName> relations, LongFunction<List<Column>> columnsOf) {
        this.types = types;
        this.relations = relations;
        this.columnsOf = columnsOf;
    }

    List<Routine> read(Handle handle) {
        return CatalogRows.of(handle, """
                SELECT n.nspname AS schema, p.proname AS name, p.prorettype, p.proretset, p.prorows, p.provolatile, p.pronargs, p.pronargdefaults,
                       p.proargnames, p.proargmodes, p.proconfig, coalesce(p.proallargtypes, CAST(p.proargtypes AS oid[])) AS argtypes
                FROM pg_proc p JOIN pg_namespace n ON n.oid = p.pronamespace
                WHERE p.prokind = 'f' AND p.prorettype <> CAST('trigger' AS regtype) AND\s""" + CatalogRows.USER_SCHEMA + " ORDER BY 1, 2, p.pronargs, p.oid").stream()
                .map(this::routine)
                .toList();
    }

    /**
     * Reads the aggregates over rows whose result or state is a media type, followed by PostGIS's function for GeoJSON.
     */
    List<MediaHandler> mediaHandlers(Handle handle) {
        List<MediaHandler> handlers = new ArrayList<>();
        for (JsonNode row : CatalogRows.of(handle, """
                SELECT n.nspname AS schema, p.proname AS name, p.prorettype, a.aggtranstype, p.proargtypes[0] AS argument, p.prokind
                FROM pg_proc p JOIN pg_namespace n ON n.oid = p.pronamespace LEFT JOIN pg_aggregate a ON a.aggfnoid = p.oid
                WHERE (p.prokind = 'a' AND p.pronargs = 1 OR p.proname = 'st_asgeojson' AND p.proargtypes[0] = CAST('record' AS regtype))
                  AND\s""" + CatalogRows.USER_SCHEMA + " ORDER BY p.prokind, 1, 2")) {
            long argument = row.path("argument").asLong();
            long returns = row.path("prorettype").asLong();
            QualifiedName rowOf = relations.get(types.rowsOf(argument));
            if (!row.path("prokind").asText().equals("a")) {
                handlers.add(
                        new MediaHandler("application/geo+json", CatalogRows.name(row), null, DataType.JSON, true));
            } else if (rowOf != null || types.nameOf(argument).equals("anyelement")) {
                mediaType(returns)
                        .or(() -> mediaType(row.path("aggtranstype").asLong()))
                        .ifPresent(type -> handlers.add(
                                new MediaHandler(type, CatalogRows.name(row), rowOf, types.of(returns, -1), false)));
            }
        }
        return handlers;
    }

    private Routine routine(JsonNode row) {
        List<Routine.Parameter> inputs = new ArrayList<>();
        List<Column> outputs = new ArrayList<>();
        int required =
                row.path("pronargs").asInt() - row.path("pronargdefaults").asInt();
        for (int i = 0; i < row.path("argtypes").size(); i++) {
            long type = row.path("argtypes").path(i).asLong();
            String name = row.path("proargnames").path(i).asText("");
            String mode = row.path("proargmodes").path(i).asText("i");
            if ("ibv".contains(mode)) {
                inputs.add(new Routine.Parameter(
                        name,
                        types.of(type, -1),
                        relations.get(types.rowsOf(type)),
                        inputs.size() < required,
                        mode.equals("v")));
            }
            if ("obt".contains(mode)) {
                outputs.add(Column.of(name.isEmpty() ? "column" + (outputs.size() + 1) : name, types.of(type, -1)));
            }
        }
        long returns = row.path("prorettype").asLong();
        long rowType = types.rowsOf(returns);
        boolean many = row.path("proretset").asBoolean();
        Map<String, String> settings = new HashMap<>();
        CatalogRows.strings(row.path("proconfig"))
                .forEach(setting -> settings.put(
                        setting.substring(0, setting.indexOf('=')), setting.substring(setting.indexOf('=') + 1)));
        return new Routine(
                CatalogRows.name(row),
                inputs,
                types.of(returns, -1),
                relations.get(rowType),
                rowType != 0 ? columnsOf.apply(rowType) : outputs,
                many,
                !many || row.path("prorows").asInt() == 1,
                row.path("provolatile").asText().equals("v"),
                settings,
                mediaType(returns).orElse(null));
    }

    /** PostgREST declares a media type as a domain with that name. */
    private Optional<String> mediaType(long type) {
        return Optional.of(types.nameOf(type)).filter(name -> name.matches("[\\w*.+-]+/[\\w*.+-]+"));
    }
}
