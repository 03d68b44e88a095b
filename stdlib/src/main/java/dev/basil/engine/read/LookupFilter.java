package dev.basil.engine.read;

import static java.util.stream.Collectors.toSet;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.db.Changes;
import dev.basil.engine.read.RowFilterKeys.Reached;
import dev.basil.engine.read.RowFilterKeys.Step;
import dev.basil.model.Table;
import dev.basil.query.Condition;
import dev.basil.query.FieldPath;
import dev.basil.query.Operand;
import dev.basil.query.Operator;
import dev.basil.query.Query;
import dev.basil.query.Selection;
import dev.basil.query.Window;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Finds the subscribers whom a rule that looks into other tables cannot admit to a changed row. It reads the row's members once,
 * where the rule would be run once for each subscriber. It remembers what it has read, so it serves one batch of changes.
 */
public final class LookupFilter {
    /** A row with more members than this is left to the rules. */
    private static final int MAX_ROWS = 1000;

    private final RowReader reader;
    private final Table table;
    private final Map<Lookup, Optional<Set<RowFilterKeys.Key>>> found = new HashMap<>();

    /** The values of a column in the rows to which the steps lead from a row that has the value {@code start}. */
    private record Lookup(JsonNode start, List<Step> steps, String column) {}

    /** The reader's viewer makes no difference, since no rule applies to these reads. */
    public LookupFilter(RowReader reader, Table table) {
        this.reader = reader;
        this.table = table;
    }

    /** Returns false only if neither version of the row leads to any of the keys. */
    public boolean mayConcern(Changes.Row change, Set<Reached> keys) {
        for (Reached wanted : keys) {
            if (leadsTo(change.after(), wanted) || leadsTo(change.before(), wanted) || hasLostRows(change, wanted)) {
                return true;
            }
        }
        return false;
    }

    /** The old version of a row is judged with the old rows of other tables, which can no longer be looked up. */
    private boolean hasLostRows(Changes.Row change, Reached wanted) {
        return change.before() != null
                && wanted.steps().stream()
                        .anyMatch(step -> change.others()
                                .former()
                                .containsKey(reader.model().table(step.table()).qualifiedName()));
    }

    private boolean leadsTo(@Nullable ObjectNode row, Reached wanted) {
        String column = wanted.key().column();
        String first = wanted.steps().isEmpty() ? column : wanted.steps().get(0).from();
        return row != null
                && row.hasNonNull(first)
                && found.computeIfAbsent(new Lookup(row.path(first), wanted.steps(), column), this::read)
                        .map(keys -> keys.contains(wanted.key()))
                        .orElse(true);
    }

    /** Returns empty if a step leads to too many rows. */
    private Optional<Set<RowFilterKeys.Key>> read(Lookup lookup) {
        Table reached = table;
        List<JsonNode> values = List.of(lookup.start());
        List<Step> steps = lookup.steps();
        for (int i = 0; i < steps.size(); i++) {
            reached = reader.model().table(steps.get(i).table());
            values = valuesOf(
                    reached,
                    i + 1 < steps.size() ? steps.get(i + 1).from() : lookup.column(),
                    steps.get(i).to(),
                    values);
            if (values.size() > MAX_ROWS) {
                return Optional.empty();
            }
        }
        RowFilterKeys keys = new RowFilterKeys(reached);
        return Optional.of(
                values.stream().map(value -> keys.keyOf(lookup.column(), value)).collect(toSet()));
    }

    private List<JsonNode> valuesOf(Table other, String column, String link, List<JsonNode> linked) {
        Query query = new Query(
                List.of(new Selection.Value("value", FieldPath.of(column), null, null, null)),
                Condition.compare(
                                link,
                                Operator.IN,
                                new Operand.Items(linked.stream()
                                        .<Operand>map(Operand.Stored::new)
                                        .toList()))
                        .and(Condition.compare(column, Operator.IS, Operand.Truth.NOT_NULL)),
                List.of(),
                new Window(0, MAX_ROWS + 1));
        return reader.readUnhooked(other.includingDeleted().bypassingRules(), query).parsed().stream()
                .map(row -> row.path("value"))
                .toList();
    }
}
