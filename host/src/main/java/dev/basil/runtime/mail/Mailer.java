package dev.basil.runtime.mail;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.db.Session;
import dev.basil.engine.task.AttemptFailure;
import dev.basil.engine.task.StoredTasks;
import dev.basil.engine.task.TaskQueue;
import dev.basil.identity.account.Sealer;
import dev.basil.model.TaskOptions;
import dev.basil.ops.migration.SystemTables;
import dev.basil.platform.config.MailSettings;
import dev.basil.platform.config.Mode;
import dev.basil.schema.field.IdFormat;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.text.Json;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;

/** Queues the site's mail as tasks, and delivers them. A message that is not delivered stays in its task, to be read there. */
public record Mailer(MailSettings settings, Mode mode) {
    public static final String TASK = TaskOptions.RESERVED_PREFIX + "mail";

    private static final int MAX_LENGTH = 25 << 20;

    /** Whether messages leave the machine. Under {@code basil test} they never do. */
    public boolean delivers() {
        return settings.server() != null && mode != Mode.TEST;
    }

    /** Whether {@link #send} takes messages. */
    public boolean isAvailable() {
        return delivers() || mode != Mode.SERVE;
    }

    /** Whether tasks of this name are mail that it would deal with. */
    public boolean runs(String task) {
        return task.equals(TASK) && isAvailable();
    }

    /**
     * Queues a message in the session's transaction, and returns its task's id.
     *
     * @throws Failure 400 if an address is invalid, or an internal one if the message or the settings lack something
     */
    public String send(Session session, JsonNode message) {
        return enqueue(session, message, UnaryOperator.identity());
    }

    /** Works like {@link #send} for a message that holds a secret, which is encrypted for as long as it is in the queue. */
    public String sendSealed(Session session, JsonNode message, Sealer sealer) {
        return enqueue(session, message, checked -> Json.quote(sealer.seal(checked)));
    }

    /** Returns the message that a task's input holds, or empty if it was erased or sealed under another secret. */
    public static Optional<ObjectNode> messageOf(String input, Sealer sealer) {
        JsonNode stored = Json.parse(input);
        return (stored.isTextual() ? sealer.open(stored.textValue()).map(Json::parse) : Optional.of(stored))
                .filter(JsonNode::isObject)
                .map(ObjectNode.class::cast);
    }

    /** Returns the newest messages that are still in the queue, oldest first, each with its task's id and time. */
    public static List<ObjectNode> kept(Session session, Sealer sealer, int limit) {
        return new StoredTasks(session)
                .withInput(TASK, limit).stream()
                        .flatMap(task -> messageOf(task.path("input").toString(), sealer)
                                .map(message -> message.<ObjectNode>setAll(task.retain("id", "created_at")))
                                .stream())
                        .toList();
    }

    private String enqueue(Session session, JsonNode message, UnaryOperator<String> stored) {
        if (!isAvailable()) {
            throw ErrorCode.SITE.failure(
                    "No mail can be sent, because mail.url is not set in basil.yaml, or its variable is empty");
        }
        String checked = Messages.checked(message, requireNonNullElse(settings.from(), "basil@localhost"))
                .toString();
        if (checked.length() > MAX_LENGTH) {
            throw ErrorCode.TOO_LARGE.failure("A message is at most 25 MB, with its attachments in Base64");
        }
        if (!delivers()) {
            // Nothing in such a site's settings or declarations says beforehand that it needs the queue.
            session.asOwner(() -> {
                SystemTables.prepare(session, SystemTables.TASKS);
                return session;
            });
        }
        return new TaskQueue(session).enqueue(TASK, stored.apply(checked), Duration.ZERO, null);
    }

    /**
     * Hands a checked message to the server. It keeps its {@code Message-ID} however often that is tried.
     *
     * @throws AttemptFailure if the server does not take it
     */
    public void deliver(String id, JsonNode message) {
        new Smtp(requireNonNull(settings.server())).send(id, message);
    }

    /** Sends a short message at once, to try the settings. */
    public void sendTest(String address) {
        if (settings.server() == null) {
            throw ErrorCode.SITE.failure("mail.url is not set in basil.yaml, or its variable is empty");
        }
        ObjectNode message = Json.object()
                .put("to", address)
                .put("subject", "A test from Basil")
                .put("text", "The mail settings work.");
        try {
            deliver(IdFormat.ULID.next(), Messages.checked(message, requireNonNull(settings.from())));
        } catch (AttemptFailure failure) {
            throw ErrorCode.SITE.failure(String.valueOf(failure.getMessage()));
        }
    }
}
