package dev.basil.plan;

import dev.basil.query.Condition;
import dev.basil.query.Operand;
import dev.basil.query.Operator;
import dev.basil.query.Ordering;
import dev.basil.query.Query;
import dev.basil.query.Selection;
import java.util.ArrayList;
import java.util.List;

/** Replaces the values in one read's conditions with numbered slots and keeps them, so that reads can share a plan. */
public final class ExtractedValues {
    private final List<Operand> values = new ArrayList<>();
    private boolean allExtracted = true;

    Operand valueOf(Operand.Slot slot) {
        return values.get(slot.index());
    }

    /** Returns whether every value seen so far could be replaced with a slot. */
    boolean allExtracted() {
        return allExtracted;
    }

    Query extractFrom(Query query) {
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
        if (operand instanceof Operand.Text || operand instanceof Operand.Data || operand instanceof Operand.Stored) {
            allExtracted &= test.operator().family() == Operator.Family.ORDERING;
            values.add(operand);
            return new Operand.Slot(values.size() - 1);
        }
        allExtracted &= !(operand instanceof Operand.Items);
        return operand;
    }
}
