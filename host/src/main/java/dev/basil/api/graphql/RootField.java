package dev.basil.api.graphql;

import dev.basil.model.access.Action;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A field of Query or Mutation. */
record RootField(Kind kind, TableType tableType) {
    enum Kind {
        LIST("", "", Action.READ),
        BY_ID("", "ById", Action.READ),
        AGGREGATE("", "Aggregate", Action.READ),
        HISTORY("", "History", Action.READ),
        CREATE("create", "", Action.CREATE),
        CREATE_MANY("createMany", "", Action.CREATE),
        UPDATE("update", "", Action.UPDATE),
        UPDATE_MANY("updateMany", "", Action.UPDATE),
        DELETE("delete", "", Action.DELETE),
        DELETE_MANY("deleteMany", "", Action.DELETE);

        private final String prefix;
        private final String suffix;
        final Action action;

        Kind(String prefix, String suffix, Action action) {
            this.prefix = prefix;
            this.suffix = suffix;
            this.action = action;
        }

        boolean takesId() {
            return this == BY_ID || this == HISTORY || this == UPDATE || this == DELETE;
        }

        boolean takesData() {
            return action == Action.CREATE || action == Action.UPDATE;
        }

        boolean returnsList() {
            return this == LIST || this == HISTORY || prefix.endsWith("Many");
        }
    }

    /** Returns the root fields for these table types, by field name. */
    static Map<String, RootField> of(List<TableType> tableTypes, boolean aggregates) {
        Map<String, RootField> roots = new LinkedHashMap<>();
        for (TableType tableType : tableTypes) {
            for (Kind kind : Kind.values()) {
                boolean needsReading =
                        kind.action == Action.READ || kind == Kind.UPDATE_MANY || kind == Kind.DELETE_MANY;
                if (tableType.resource != null
                        && tableType.actions.contains(kind.action)
                        && (!needsReading || tableType.isReadable())
                        && (!kind.takesData() || tableType.takesInput())
                        && (!kind.takesId() || !tableType.table.key().isEmpty())
                        && (tableType.table.options().history() || kind != Kind.HISTORY)
                        && (aggregates || kind != Kind.AGGREGATE)) {
                    roots.put(
                            TableType.uniqueName(
                                    kind.action == Action.READ
                                            ? tableType.resource.name() + kind.suffix
                                            : kind.prefix + tableType.name,
                                    roots::containsKey),
                            new RootField(kind, tableType));
                }
            }
        }
        return roots;
    }
}
