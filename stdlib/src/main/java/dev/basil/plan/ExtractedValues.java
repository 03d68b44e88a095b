package dev.basil.plan;

import dev.basil.query.Condition;
import dev.basil.query.Operand;
import dev.basil.query.Operator;
import dev.basil.query.Ordering;
import dev.basil.query.Query;
import dev.basil.query.Selection;
import java.util.ArrayList;
import java.util.List;

/** Takes the values out of one read's conditions, and holds them. */
public final class ExtractedValues {
    private final List<Operand> values = new ArrayList<>();
    private boolean holdAll = true;

    Operand valueOf(Operand.Slot slot) {
        return values.get(slot.index());
    }

    /** Whether every value that was met could be taken out. */
    boolean holdAll() {
        return holdAll;
    }

    Query emptied(Query query) {
        List<Selection> select = new ArrayList<>(query.select().size());
        for (Selection selection : query.select()) {
            select.add(selection instanceof Selection.Embed embed ? embed.with(emptied(embed.query())) : selection);
        }
        for (Ordering term : query.order()) {
            holdAll &= term.measure() == null;
        }
        return new Query(select, emptied(query.where()), query.order(), query.window());
    }

    Condition emptied(Condition condition) {
        if (condition instanceof Condition.Comparison test) {
            return new Condition.Comparison(
                    test.field(), test.operator(), test.quantifier(), test.language(), emptied(test));
        }
        if (condition instanceof Condition.And and) {
            return new Condition.And(emptied(and.conditions()));
        }
        if (condition instanceof Condition.Or or) {
            return new Condition.Or(emptied(or.conditions()));
        }
        if (condition instanceof Condition.Not not) {
            return new Condition.Not(emptied(not.condition()));
        }
        if (condition instanceof Condition.Related related) {
            return new Condition.Related(related.relation(), emptied(related.condition()));
        }
        return condition instanceof Condition.Exists exists
                ? new Condition.Exists(exists.table(), emptied(exists.condition()), emptied(exists.scope()))
                : condition;
    }

    private List<Condition> emptied(List<Condition> conditions) {
        List<Condition> emptied = new ArrayList<>(conditions.size());
        for (Condition condition : conditions) {
            emptied.add(emptied(condition));
        }
        return emptied;
    }

    private Operand emptied(Condition.Comparison test) {
        Operand operand = test.operand();
        if (operand instanceof Operand.Text || operand instanceof Operand.Data || operand instanceof Operand.Stored) {
            holdAll &= test.operator().family() == Operator.Family.ORDERING;
            values.add(operand);
            return new Operand.Slot(values.size() - 1);
        }
        holdAll &= !(operand instanceof Operand.Items);
        return operand;
    }
}
