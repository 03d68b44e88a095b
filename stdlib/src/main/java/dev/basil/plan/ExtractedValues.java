package dev.basil.plan;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.IntNode;
import dev.basil.query.Condition;
import dev.basil.query.Operand;
import dev.basil.query.Ordering;
import dev.basil.query.Query;
import dev.basil.query.Read;
import dev.basil.query.Selection;
import dev.basil.query.Window;
import java.util.ArrayList;
import java.util.List;

/** Replaces the values in one read's conditions with numbered slots and keeps them, so that reads can share a plan. */
public final class ExtractedValues {
    /** A list has a plan for each length. A longer one than this is planned by itself, which costs little beside running it. */
    private static final int MAX_LIST_LENGTH = 100;

    private final List<Operand> values = new ArrayList<>();
    private long offset;
    private boolean allExtracted = true;

    Operand valueOf(Operand.Slot slot) {
        return values.get(slot.index());
    }

    /** Returns whether every value seen so far could be replaced with a slot. */
    boolean allExtracted() {
        return allExtracted;
    }

    long offset() {
        return offset;
    }

    /** In the result, a cursor's key holds the index of a slot in place of each value other than null. */
    Read extractFrom(Read read) {
        Query query = extractFrom(read.query());
        Read.Continuation continuation = read.continuation();
        offset = query.window().offset();
        if (continuation instanceof Read.Cursor cursor) {
            offset = cursor.position();
            allExtracted &= !cursor.key().isEmpty() || offset <= Window.MAX_SHALLOW_OFFSET;
            List<JsonNode> key = new ArrayList<>();
            for (JsonNode value : cursor.key()) {
                key.add(
                        value.isNull()
                                ? value
                                : IntNode.valueOf(
                                        slotFor(new Operand.Stored(value)).index()));
            }
            continuation = new Read.Cursor(Window.ANY_OFFSET, cursor.order(), key);
        } else if (offset > 0) {
            allExtracted &= offset <= Window.MAX_SHALLOW_OFFSET;
            query = query.withWindow(
                    new Window(Window.ANY_OFFSET, query.window().limit()));
        }
        return new Read(query, read.count(), continuation, read.handler());
    }

    private Query extractFrom(Query query) {
        List<Selection> select = new ArrayList<>(query.select().size());
        for (Selection selection : query.select()) {
            select.add(selection instanceof Selection.Embed embed ? embed.with(extractFrom(embed.query())) : selection);
        }
        for (Ordering term : query.order()) {
            allExtracted &= term.measure() == null;
        }
        return new Query(select, extractFrom(query.where()), query.order(), query.window());
    }

    Condition extractFrom(Condition condition) {
        if (condition instanceof Condition.Comparison test) {
            return new Condition.Comparison(
                    test.field(), test.operator(), test.quantifier(), test.language(), extractFrom(test));
        }
        allExtracted &= !(condition instanceof Condition.Search);
        if (condition instanceof Condition.And and) {
            return new Condition.And(extractFrom(and.conditions()));
        }
        if (condition instanceof Condition.Or or) {
            return new Condition.Or(extractFrom(or.conditions()));
        }
        if (condition instanceof Condition.Not not) {
            return new Condition.Not(extractFrom(not.condition()));
        }
        if (condition instanceof Condition.Related related) {
            return new Condition.Related(related.relation(), extractFrom(related.condition()));
        }
        return condition instanceof Condition.Exists exists
                ? new Condition.Exists(exists.table(), extractFrom(exists.condition()), extractFrom(exists.scope()))
                : condition;
    }

    private List<Condition> extractFrom(List<Condition> conditions) {
        List<Condition> extracted = new ArrayList<>(conditions.size());
        for (Condition condition : conditions) {
            extracted.add(extractFrom(condition));
        }
        return extracted;
    }

    private Operand extractFrom(Condition.Comparison test) {
        Operand operand = test.operand();
        boolean replaceable = Parameters.canStandFor(test.operator(), operand);
        if (!(operand instanceof Operand.Items list)) {
            allExtracted &= replaceable || !isValue(operand);
            return isValue(operand) ? slotFor(operand) : operand;
        }
        allExtracted &= replaceable
                && list.items().size() <= MAX_LIST_LENGTH
                && list.items().stream().noneMatch(Operand.Items.class::isInstance);
        return allExtracted
                ? new Operand.Items(list.items().stream()
                        .map(item -> isValue(item) ? slotFor(item) : item)
                        .toList())
                : list;
    }

    private static boolean isValue(Operand operand) {
        return operand instanceof Operand.Text || operand instanceof Operand.Data || operand instanceof Operand.Stored;
    }

    private Operand.Slot slotFor(Operand value) {
        values.add(value);
        return new Operand.Slot(values.size() - 1);
    }
}
