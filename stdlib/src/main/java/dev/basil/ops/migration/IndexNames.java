package dev.basil.ops.migration;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.basil.schema.catalog.Catalog;
import dev.basil.schema.catalog.Relation;
import dev.basil.schema.field.TableIndex;
import java.util.Collection;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;

/** Chooses names for new indexes. Indexes and tables share one set of names, and PostgreSQL cuts a name at 63 bytes. */
final class IndexNames {
    private static final int MAX_BYTES = 63;

    private final Set<String> taken = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);

    /** @param newTables the names of tables that may not be in the catalog yet */
    IndexNames(Catalog catalog, Collection<String> newTables) {
        taken.addAll(newTables);
        for (Relation relation : catalog.relations()) {
            taken.add(relation.name().name());
            relation.indexes().forEach(index -> taken.add(index.name()));
        }
    }

    /** Returns a name that is free, and takes it. */
    String next(String table, TableIndex index) {
        String usual = usual(table, index);
        String name = usual;
        for (int n = 1; !taken.add(name); n++) {
            name = usual + n;
        }
        return name;
    }

    /** Returns whether the index has a name that {@link #next} could have given it. */
    static boolean isUsual(String table, Relation.Index index) {
        return isUsual(table, TableIndex.of(index), index.name());
    }

    static boolean isUsual(String table, TableIndex index, String name) {
        return name.replaceFirst("\\d+$", "").equals(usual(table, index));
    }

    /** Returns the name that PostgreSQL gives to the table's primary key. */
    static String ofPrimaryKey(String table) {
        return cut(table, "_pkey".length()) + "_pkey";
    }

    /** Returns the name of a {@code ref} field's foreign key, as PostgreSQL has cut it. */
    static String ofForeignKey(String table, String column) {
        return cut(table + "_" + column + "_fkey", 0);
    }

    /** Leaves room for two digits. A name that is cut keeps its several columns apart by a checksum of the whole. */
    private static String usual(String table, TableIndex index) {
        String suffix = index.unique() ? "_key" : "_idx";
        String stem = table + "_" + String.join("_", index.columns());
        if (index.columns().size() > 1 && !cut(stem, suffix.length() + 2).equals(stem)) {
            suffix = String.format(Locale.ROOT, "_%08x%s", stem.hashCode(), suffix);
        }
        return cut(stem, suffix.length() + 2) + suffix;
    }

    private static String cut(String name, int spareBytes) {
        String kept = name;
        while (kept.getBytes(UTF_8).length + spareBytes > MAX_BYTES) {
            kept = kept.substring(0, kept.offsetByCodePoints(kept.length(), -1));
        }
        return kept;
    }
}
