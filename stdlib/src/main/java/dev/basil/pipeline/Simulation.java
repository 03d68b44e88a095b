package dev.basil.pipeline;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.access.Action;
import dev.basil.error.ErrorCode;
import dev.basil.error.Failure;
import dev.basil.model.Table;
import dev.basil.plan.Rights;
import dev.basil.query.Condition;
import dev.basil.query.Mutation;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Tries an action as a viewer, undoes it, and says how each rule judged it. */
public record Simulation(Pipeline pipeline, Table table) {
    /** {@code refusal} is empty when the action went through. */
    public record Outcome(Optional<String> refusal, Map<Rights.Demand, Boolean> verdicts) {}

    /** {@code row} chooses the stored row, and {@code data} is what a create or update would send. */
    public Outcome run(Action action, Condition row, ObjectNode data) {
        int level = pipeline.session().begin(true);
        try {
            Map<Rights.Demand, Boolean> verdicts = new LinkedHashMap<>();
            Draft draft = new Draft(action, "", data.deepCopy());
            if (action != Action.CREATE) {
                draft.previous = pipeline.lock(table.unrestricted(), Action.READ, row).stream()
                        .findFirst()
                        .orElseThrow(() -> ErrorCode.NOT_FOUND.failure("There is no such row in " + table.name()));
                judge(pipeline.rights(table).before(action), draft.previous, "", verdicts);
            }
            try {
                if (action == Action.CREATE || action == Action.UPDATE) {
                    new Intake(pipeline, table, false).prepare(List.of(draft), action == Action.CREATE);
                    judge(
                            pipeline.rights(table).after(action),
                            draft.expected(),
                            action == Action.UPDATE ? ", afterwards" : "",
                            verdicts);
                }
                return new Outcome(
                        attempt(action, row, data)
                                ? Optional.empty()
                                : Optional.of("The row does not exist for this caller"),
                        verdicts);
            } catch (Failure refused) {
                return new Outcome(Optional.of(refused.message()), verdicts);
            }
        } finally {
            pipeline.session().rollback(level);
        }
    }

    private boolean attempt(Action action, Condition row, ObjectNode data) {
        Mutation.Payload payload = new Mutation.Payload(data, false);
        return switch (action) {
            case READ -> pipeline.exists(table, row);
            case CREATE ->
                pipeline.write(table, new Mutation.Insert(payload, null), null).affected() > 0;
            case UPDATE ->
                pipeline.write(table, new Mutation.Update(row, payload), null).affected() > 0;
            case DELETE ->
                pipeline.write(table, new Mutation.Delete(row, false), null).affected() > 0;
        };
    }

    private void judge(List<Rights.Demand> demands, ObjectNode row, String when, Map<Rights.Demand, Boolean> verdicts) {
        for (Rights.Demand demand : demands) {
            verdicts.put(
                    new Rights.Demand(demand.name() + when, demand.condition()),
                    pipeline.test(table, List.of(row), List.of(demand.condition()))
                            .get(0)
                            .path("0")
                            .asBoolean());
        }
    }
}
