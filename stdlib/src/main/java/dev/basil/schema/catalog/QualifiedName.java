package dev.basil.schema.catalog;

/** A name within a schema. SQLite's one schema is {@code main}. */
public record QualifiedName(String schema, String name) {
    @Override
    public String toString() {
        return schema + "." + name;
    }
}
