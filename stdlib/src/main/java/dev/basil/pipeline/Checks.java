package dev.basil.pipeline;

import com.fasterxml.jackson.databind.node.BooleanNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.access.Action;
import dev.basil.error.ErrorCode;
import dev.basil.error.Failure;
import dev.basil.error.FieldError;
import dev.basil.model.Table;
import dev.basil.model.TableOptions;
import dev.basil.plan.Source;
import dev.basil.query.Condition;
import dev.basil.schema.Validation;
import java.util.List;

/** Asks the database whether rows that have been written meet the conditions on them. */
record Checks(Pipeline pipeline, Table table) {
    /** Whether a write must return its rows for these checks. */
    boolean apply() {
        return !table.options().rules().isEmpty() || !table.lens().scope().equals(Condition.always());
    }

    /** @throws Failure 403 if a row is one that the viewer may not write */
    void allowance(List<Draft> drafts) {
        for (Action action : List.of(Action.CREATE, Action.UPDATE)) {
            for (List<Draft> batch : Keys.batches(
                    drafts.stream().filter(draft -> draft.action == action).toList(), Keys.ROWS_PER_LOOK_UP)) {
                List<ObjectNode> verdicts = pipeline.planner()
                        .allowance(table, action, () -> given(batch))
                        .map(pipeline::rows)
                        .orElse(List.of());
                for (int i = 0; i < verdicts.size(); i++) {
                    if (!verdicts.get(i).path("0").asBoolean()) {
                        throw refusal(table, batch.get(i));
                    }
                }
            }
        }
    }

    /** @throws Failure 400 naming each row and rule that do not agree */
    void rules(List<Draft> drafts) {
        List<TableOptions.Rule> rules = table.options().rules();
        Validation validation = new Validation(false);
        for (List<Draft> batch :
                rules.isEmpty() ? List.<List<Draft>>of() : Keys.batches(drafts, Keys.ROWS_PER_LOOK_UP)) {
            List<ObjectNode> verdicts = pipeline.rows(pipeline.planner()
                    .verdicts(
                            table,
                            given(batch),
                            rules.stream().map(TableOptions.Rule::check).toList()));
            for (int row = 0; row < batch.size(); row++) {
                for (int rule = 0; rule < rules.size(); rule++) {
                    if (verdicts.get(row).path(Integer.toString(rule)).equals(BooleanNode.FALSE)) {
                        validation.add(new FieldError(
                                batch.get(row).at(rules.get(rule).field()),
                                FieldError.Code.RULE,
                                rules.get(rule).message()));
                    }
                }
            }
        }
        validation.finish();
    }

    static Failure refusal(Table table, Draft draft) {
        return ErrorCode.FORBIDDEN.failure("The rules of " + table.name() + " do not let you " + draft.action.word()
                + " " + (draft.path.isEmpty() ? "this row" : "the row at " + draft.path));
    }

    private Source.Given given(List<Draft> drafts) {
        return new Source.Given(
                table.relation(),
                table.relation().columns(),
                drafts.stream().map(Draft::stored).toList(),
                true);
    }
}
