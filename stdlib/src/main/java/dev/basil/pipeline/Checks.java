package dev.basil.pipeline;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.BooleanNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.access.Action;
import dev.basil.error.ErrorCode;
import dev.basil.error.Failure;
import dev.basil.error.FieldError;
import dev.basil.model.Table;
import dev.basil.model.TableOptions;
import dev.basil.plan.Rights;
import dev.basil.query.Condition;
import dev.basil.schema.Validation;
import java.util.List;
import java.util.function.Function;

/** Asks the database whether rows meet the conditions on writing them. */
final class Checks {
    private final Pipeline pipeline;
    private final Table table;
    private final Rights rights;

    private interface Verdict {
        void take(Draft draft, int condition, JsonNode holds);
    }

    Checks(Pipeline pipeline, Table table) {
        this.pipeline = pipeline;
        this.table = table;
        this.rights = new Rights(table, pipeline.viewer());
    }

    /** Whether a write must return its rows for these checks. */
    boolean apply() {
        return !table.options().rules().isEmpty()
                || !demands(Action.CREATE).isEmpty()
                || !demands(Action.UPDATE).isEmpty();
    }

    /**
     * Whether a rule looks at other rows of this table. Such a rule is judged before the write, or a new row could vouch
     * for itself.
     */
    boolean looksAtOwnTable(Action action) {
        return demands(action).stream()
                .flatMap(Condition::nodes)
                .anyMatch(node -> node instanceof Condition.Related
                        || (node instanceof Condition.Exists exists
                                && pipeline.model()
                                        .table(exists.table())
                                        .qualifiedName()
                                        .equals(table.qualifiedName())));
    }

    /** @throws Failure 403 if a draft sets a field where it may not, or would make a row that the viewer may not write */
    void beforeWriting(List<Draft> drafts) {
        for (String column : table.options().writeRules().keySet()) {
            List<Draft> setting =
                    drafts.stream().filter(draft -> sets(draft, column)).toList();
            for (Draft draft : setting) {
                // Without a key the stored row is not looked up, and the changes must not answer for it.
                if (draft.action == Action.UPDATE
                        && draft.previous == null
                        && rights.writeCondition(column).isPresent()) {
                    throw Presets.refusal(draft, column);
                }
            }
            ask(
                    setting,
                    draft -> requireNonNullElse(draft.previous, draft.values),
                    rights.writeCondition(column).stream().toList(),
                    (draft, condition, holds) -> {
                        if (!holds.asBoolean()) {
                            throw Presets.refusal(draft, column);
                        }
                    });
        }
        allow(drafts, true, Draft::expected);
    }

    /** @throws Failure 403 if a row has become one that the viewer may not write */
    void afterWriting(List<Draft> drafts) {
        allow(drafts, false, Draft::stored);
    }

    /** @throws Failure 400 naming each row and rule that do not agree */
    void rules(List<Draft> drafts) {
        List<TableOptions.Rule> rules = table.options().rules();
        Validation validation = new Validation(false);
        ask(drafts, Draft::stored, rules.stream().map(TableOptions.Rule::check).toList(), (draft, rule, holds) -> {
            if (holds.equals(BooleanNode.FALSE)) {
                validation.add(new FieldError(
                        draft.at(rules.get(rule).field()),
                        FieldError.Code.RULE,
                        rules.get(rule).message()));
            }
        });
        validation.finish();
    }

    static Failure refusal(Table table, Draft draft) {
        return ErrorCode.FORBIDDEN.failure("The rules of " + table.name() + " do not let you " + draft.action.word()
                + " " + (draft.path.isEmpty() ? "this row" : "the row at " + draft.path));
    }

    private boolean sets(Draft draft, String column) {
        boolean forced = rights.policy()
                .filter(policy -> policy.set().containsKey(column))
                .isPresent();
        boolean idle = draft.previous == null
                ? draft.action == Action.CREATE && draft.given.path(column).isNull() && !hasDefault(column)
                : new Presets(table, pipeline.viewer()).repeats(draft, column);
        return draft.given.has(column) && !forced && !idle;
    }

    private boolean hasDefault(String column) {
        return requireNonNull(table.definition().fields().get(column)).defaultValue() != null
                || table.column(column).defaultSql() != null;
    }

    private void allow(List<Draft> drafts, boolean early, Function<Draft, ObjectNode> row) {
        for (Action action : List.of(Action.CREATE, Action.UPDATE)) {
            List<Condition> demands = demands(action);
            if (!demands.isEmpty() && looksAtOwnTable(action) == early) {
                ask(
                        drafts.stream().filter(draft -> draft.action == action).toList(),
                        row,
                        demands,
                        (draft, condition, holds) -> {
                            if (!holds.asBoolean()) {
                                throw refusal(table, draft);
                            }
                        });
            }
        }
    }

    private List<Condition> demands(Action action) {
        return rights.after(action).stream()
                .map(Rights.Demand::condition)
                .filter(condition -> !condition.equals(Condition.always()))
                .toList();
    }

    private void ask(List<Draft> drafts, Function<Draft, ObjectNode> row, List<Condition> conditions, Verdict verdict) {
        for (List<Draft> batch :
                conditions.isEmpty() ? List.<List<Draft>>of() : Keys.batches(drafts, Keys.ROWS_PER_LOOK_UP)) {
            List<ObjectNode> verdicts =
                    pipeline.test(table, batch.stream().map(row).toList(), conditions);
            for (int i = 0; i < batch.size(); i++) {
                for (int condition = 0; condition < conditions.size(); condition++) {
                    verdict.take(batch.get(i), condition, verdicts.get(i).path(Integer.toString(condition)));
                }
            }
        }
    }
}
