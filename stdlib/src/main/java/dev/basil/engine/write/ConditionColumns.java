package dev.basil.engine.write;

import static java.util.stream.Collectors.toSet;

import dev.basil.model.Table;
import dev.basil.plan.LinkResolver;
import dev.basil.query.Condition;
import dev.basil.query.Operand;
import dev.basil.schema.catalog.Relationship;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Finds the columns of a table on which a condition's result for one of its rows depends. */
record ConditionColumns(WriteContext context, Table table) {
    /** Returns the columns. Where they cannot be known, as for a computed column, it returns all of them. */
    Set<String> of(Condition condition) {
        List<String> all = table.relation().columnNames();
        Set<String> named =
                Stream.concat(ownColumns(condition), outerColumns(condition)).collect(toSet());
        return all.containsAll(named) ? named : Set.copyOf(all);
    }

    private Stream<String> ownColumns(Condition condition) {
        if (condition instanceof Condition.Comparison test) {
            return Stream.concat(
                    Stream.of(test.field().column()),
                    operands(test)
                            .filter(Operand.Sibling.class::isInstance)
                            .map(sibling -> ((Operand.Sibling) sibling).column()));
        }
        if (condition instanceof Condition.Granted grant) {
            return Stream.of(grant.column());
        }
        if (condition instanceof Condition.Related related) {
            return joinColumns(related).stream();
        }
        return condition instanceof Condition.Exists
                ? Stream.empty()
                : condition.children().stream().flatMap(this::ownColumns);
    }

    /** In nested subqueries {@code op.outer} may mean another table's column, which at worst adds a name too many. */
    private Stream<String> outerColumns(Condition condition) {
        return condition
                .comparisons()
                .flatMap(ConditionColumns::operands)
                .filter(Operand.Outer.class::isInstance)
                .map(outer -> ((Operand.Outer) outer).column())
                .filter(table.relation().columnNames()::contains);
    }

    private List<String> joinColumns(Condition.Related related) {
        String[] name = related.relation().split("!", 2);
        Relationship relationship = LinkResolver.forRules(context.model(), context.viewer())
                .named(table, name[0], name.length > 1 ? name[1] : null)
                .relationship();
        if (relationship instanceof Relationship.Direct direct) {
            return direct.originColumns();
        }
        return relationship instanceof Relationship.Junction junction
                ? junction.toOrigin().targetColumns()
                : table.relation().columnNames();
    }

    private static Stream<Operand> operands(Condition.Comparison test) {
        return test.operand() instanceof Operand.Items list ? list.items().stream() : Stream.of(test.operand());
    }
}
