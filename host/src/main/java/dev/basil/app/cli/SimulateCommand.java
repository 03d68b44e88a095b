package dev.basil.app.cli;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.basil.engine.read.RowReader;
import dev.basil.engine.write.Simulation;
import dev.basil.identity.account.Accounts;
import dev.basil.model.RequestCallbacks;
import dev.basil.model.Resource;
import dev.basil.model.Table;
import dev.basil.model.access.Action;
import dev.basil.model.access.Caller;
import dev.basil.plan.AccessRules;
import dev.basil.plan.Viewer;
import dev.basil.query.Condition;
import dev.basil.query.parser.ConditionText;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.text.Json;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "simulate",
        description = "Say whether a caller may do an action to a row, and which rule decided. Nothing is changed.")
final class SimulateCommand extends SiteCommand {
    @Parameters(index = "0", paramLabel = "ACTION", description = "read, create, update or delete.")
    Action action;

    @Parameters(index = "1", paramLabel = "TABLE", description = "A resource or a table.")
    String name;

    @Parameters(index = "2", arity = "0..1", paramLabel = "ID", description = "The row, for any action but create.")
    @Nullable
    String id;

    @Option(
            names = "--user",
            description = "The email address or id of an account. With no caller at all, an anonymous one is tried.")
    @Nullable
    String user;

    @Mixin
    CallerOptions options;

    @Option(
            names = "--data",
            paramLabel = "JSON",
            defaultValue = "{}",
            description = "What a create or update would send.")
    String data;

    @Override
    public void run() {
        ObjectNode row = Json.tryParse(data)
                .filter(JsonNode::isObject)
                .map(ObjectNode.class::cast)
                .orElseThrow(() -> ErrorCode.SITE.failure("--data must be a JSON object"));
        if (id == null && action != Action.CREATE) {
            throw ErrorCode.SITE.failure("Give the id of the row to " + action.word());
        }
        inspect((site, services, session) -> {
            Caller caller = user == null && options.isEmpty()
                    ? Caller.ANONYMOUS
                    : Caller.of(options.claims(user == null ? null : new Accounts(session).get(user)));
            Optional<Resource> resource = site.model().resource(name);
            if (resource.isPresent() && !resource.get().admits(caller, action)) {
                out().println("denied by the resource's access: " + action.word() + " is "
                        + resource.get().gate(action).map(gate -> "for " + gate).orElse("off"));
                return;
            }
            Table table =
                    resource.map(Resource::table).orElseGet(() -> site.model().table(name));
            RowReader reader = new RowReader(
                    site.model(),
                    session,
                    Viewer.of(
                            caller,
                            Viewer.AccessMode.CLIENT,
                            RequestCallbacks.NONE,
                            services.permissionsOf(caller, session)));
            report(
                    new Simulation(reader, table)
                            .run(action, id == null ? Condition.always() : table.withId(TextNode.valueOf(id)), row),
                    table);
            resource.filter(served -> served.scope() != null)
                    .ifPresent(served -> out().println(
                                    "The resource's scope also applies. It needs a request, so it was not tried."));
        });
    }

    private void report(Simulation.Outcome outcome, Table table) {
        Optional<String> broken = outcome.verdicts().entrySet().stream()
                .filter(verdict -> !verdict.getValue())
                .map(verdict -> verdict.getKey().name())
                .findFirst();
        String passed = outcome.verdicts().keySet().stream()
                .map(AccessRules.NamedCondition::name)
                .collect(joining(" and "));
        String whyNoRuleApplies = table.options().policy() == null
                ? "the table has no policy"
                : "this caller passes the policy (adminBypass, or the service role)";
        out().println(outcome.refusal()
                .map(reason -> "denied" + broken.map(rule -> " by " + rule).orElse("") + ": " + reason)
                .orElse(passed.isEmpty() ? "allowed: " + whyNoRuleApplies : "allowed by " + passed));
        TextTable verdicts = new TextTable();
        outcome.verdicts()
                .forEach((checked, holds) -> verdicts.add(
                        " ", holds ? "holds" : "fails", checked.name(), ConditionText.of(checked.condition())));
        verdicts.print(out());
    }
}
