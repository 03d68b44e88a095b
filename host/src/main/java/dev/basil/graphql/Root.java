package dev.basil.graphql;

import dev.basil.access.Action;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A field of Query or Mutation. */
record Root(Kind kind, Shape shape) {
    enum Kind {
        LIST("", "", Action.READ),
        BY_ID("", "ById", Action.READ),
        AGGREGATE("", "Aggregate", Action.READ),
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
            return this == BY_ID || this == UPDATE || this == DELETE;
        }

        boolean takesData() {
            return action == Action.CREATE || action == Action.UPDATE;
        }

        boolean givesList() {
            return this == LIST || prefix.endsWith("Many");
        }
    }

    /** The roots of these shapes, by name. */
    static Map<String, Root> of(List<Shape> shapes, boolean aggregates) {
        Map<String, Root> roots = new LinkedHashMap<>();
        for (Shape shape : shapes) {
            for (Kind kind : Kind.values()) {
                boolean needsReading =
                        kind.action == Action.READ || kind == Kind.UPDATE_MANY || kind == Kind.DELETE_MANY;
                if (shape.resource != null
                        && shape.actions.contains(kind.action)
                        && (!needsReading || shape.isReadable())
                        && (!kind.takesData() || shape.takesInput())
                        && (!kind.takesId() || !shape.table.key().isEmpty())
                        && (aggregates || kind != Kind.AGGREGATE)) {
                    roots.put(
                            Shape.legal(
                                    kind.action == Action.READ
                                            ? shape.resource.name() + kind.suffix
                                            : kind.prefix + shape.name,
                                    roots::containsKey),
                            new Root(kind, shape));
                }
            }
        }
        return roots;
    }
}
