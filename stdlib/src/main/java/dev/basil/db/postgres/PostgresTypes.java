package dev.basil.db.postgres;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import dev.basil.schema.catalog.DataType;
import dev.basil.schema.catalog.DataType.Kind;
import dev.basil.schema.catalog.QualifiedName;
import java.util.HashMap;
import java.util.Map;
import org.jdbi.v3.core.Handle;

/** The database's types by oid. A domain behaves as the type beneath it. */
final class PostgresTypes {
    private static final int MODIFIER_HEADER = 4;
    private static final int SRID_BITS = 0xFFFFF;
    private static final Map<String, Kind> BUILT_IN = Map.ofEntries(
            Map.entry("int2", Kind.INTEGER),
            Map.entry("int4", Kind.INTEGER),
            Map.entry("int8", Kind.INTEGER),
            Map.entry("float4", Kind.FLOAT),
            Map.entry("float8", Kind.FLOAT),
            Map.entry("numeric", Kind.DECIMAL),
            Map.entry("bool", Kind.BOOLEAN),
            Map.entry("date", Kind.DATE),
            Map.entry("time", Kind.TIME),
            Map.entry("timestamp", Kind.TIMESTAMP),
            Map.entry("timestamptz", Kind.TIMESTAMPTZ),
            Map.entry("uuid", Kind.UUID),
            Map.entry("json", Kind.JSON),
            Map.entry("jsonb", Kind.JSON),
            Map.entry("bytea", Kind.BYTES),
            Map.entry("tsvector", Kind.TSVECTOR));

    private final Map<Long, JsonNode> types = new HashMap<>();
    private final Map<String, QualifiedName> casts = new HashMap<>();

    PostgresTypes(Handle handle) {
        CatalogRows.of(handle, """
                SELECT t.oid, n.nspname AS schema, t.typname AS name, t.typtype, t.typcategory, t.typbasetype, t.typelem, t.typrelid,
                       t.typtypmod,
                       t.oid IN (SELECT castsource FROM pg_cast WHERE casttarget = CAST('json' AS regtype) AND castmethod = 'f') AS casts_to_json, CASE n.nspname WHEN 'pg_catalog' THEN format_type(t.oid, -1) ELSE format('%I.%I', n.nspname, t.typname) END AS sql
                FROM pg_type t JOIN pg_namespace n ON n.oid = t.typnamespace""").forEach(type -> types.put(type.path("oid").asLong(), type));
        CatalogRows.of(handle, """
                SELECT format_type(c.casttarget, NULL) AS target, format_type(c.castsource, NULL) AS source, c.castsource, c.casttarget,
                       n.nspname AS schema, p.proname AS name
                FROM pg_cast c JOIN pg_proc p ON p.oid = c.castfunc JOIN pg_namespace n ON n.oid = p.pronamespace
                WHERE c.castcontext = 'i' AND EXISTS (SELECT FROM pg_type WHERE oid IN (c.castsource, c.casttarget) AND typtype = 'd')""").forEach(cast -> {
            casts.put(
                    cast.path("castsource").asText() + " to "
                            + cast.path("target").asText(),
                    CatalogRows.name(cast));
            casts.put(
                    cast.path("source").asText() + " to "
                            + cast.path("casttarget").asText(),
                    CatalogRows.name(cast));
        });
    }

    /** Returns the type with this oid. {@code modifier} is a column's {@code atttypmod}, or -1. */
    DataType of(long oid, int modifier) {
        JsonNode type = row(oid);
        String sql = type.path("sql").asText();
        if (type.path("typtype").asText().equals("d")) {
            DataType base =
                    of(type.path("typbasetype").asLong(), type.path("typtypmod").asInt());
            DataType.Conversions conversions = new DataType.Conversions(
                    casts.get(oid + " to json"),
                    casts.get("json to " + oid),
                    casts.get("text to " + oid),
                    base.conversions().oneWay());
            return new DataType(
                    base.kind(),
                    base.isPlainJson() ? base.sql() : sql,
                    base.precision(),
                    base.scale(),
                    base.element(),
                    conversions);
        }
        Kind kind = switch (type.path("typcategory").asText()) {
            case "A" -> Kind.ARRAY;
            case "C" -> Kind.COMPOSITE;
            case "S" -> Kind.TEXT;
            default ->
                type.path("schema").asText().equals("pg_catalog")
                        ? BUILT_IN.getOrDefault(type.path("name").asText(), Kind.OTHER)
                        : Kind.OTHER;
        };
        if (kind == Kind.ARRAY) {
            return of(type.path("typelem").asLong(), modifier).array();
        }
        if (kind == Kind.OTHER && type.path("name").asText().matches("geometry|geography")) {
            return new DataType(
                    kind,
                    sql,
                    modifier < 0 ? 0 : (modifier >> Byte.SIZE) & SRID_BITS,
                    -1,
                    null,
                    type.path("casts_to_json").asBoolean() ? DataType.Conversions.ONE_WAY : DataType.Conversions.NONE);
        }
        if (kind == Kind.OTHER && type.path("casts_to_json").asBoolean()) {
            return new DataType(kind, sql, 0, -1, null, DataType.Conversions.ONE_WAY);
        }
        int packed = modifier - MODIFIER_HEADER;
        return kind == Kind.DECIMAL && packed >= 0
                ? DataType.decimal(packed >> 16, packed & 0x7FF)
                : DataType.of(kind, sql);
    }

    /** Returns the oid of the relation or composite type whose rows are of this type, or 0 if there is none. */
    long rowsOf(long oid) {
        JsonNode type = row(oid);
        return type.path("typtype").asText().equals("d")
                ? rowsOf(type.path("typbasetype").asLong())
                : type.path("typrelid").asLong();
    }

    String nameOf(long oid) {
        return row(oid).path("name").asText();
    }

    private JsonNode row(long oid) {
        return types.getOrDefault(oid, MissingNode.getInstance());
    }
}
