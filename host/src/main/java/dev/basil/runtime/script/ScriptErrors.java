package dev.basil.runtime.script;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.error.FieldError;
import dev.basil.util.text.Json;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.graalvm.polyglot.PolyglotException;
import org.graalvm.polyglot.SourceSection;
import org.graalvm.polyglot.Value;
import org.jspecify.annotations.Nullable;

/** Turns what a script threw into a failure that says where in the site it happened. */
final class ScriptErrors {
    private static final int MAX_FRAMES = 12;
    private static final Pattern SYNTAX_ERROR = Pattern.compile("(?s)(SyntaxError: )\\S.*?:\\d+:\\d+ ([^\\n]*).*");

    private ScriptErrors() {}

    static RuntimeException of(Throwable thrown, ScriptContext context) {
        Throwable cause =
                thrown instanceof PolyglotException guest && guest.isHostException() ? guest.asHostException() : thrown;
        if (cause instanceof StackOverflowError) {
            return context.markUnusable(ErrorCode.SITE.failure("RangeError: Maximum call stack size exceeded"));
        }
        if (cause instanceof OutOfMemoryError
                || (cause instanceof PolyglotException guest && guest.isResourceExhausted())) {
            return context.markUnusable(ErrorCode.SITE
                    .failure("The script ran out of memory or stack")
                    .withOrigin(cause instanceof PolyglotException guest ? stack(guest, context.sources()) : null));
        }
        if (!(cause instanceof PolyglotException guest) || guest.isInternalError()) {
            return cause instanceof RuntimeException own ? own : new IllegalStateException(cause);
        }
        Optional<Failure> unloadable = context.sources().loadFailures.find(String.valueOf(guest.getMessage()));
        if (unloadable.isPresent()) {
            return unloadable.get();
        }
        Failure failure = failureOf(guest, context);
        return !failure.isInternal() && context.invocation().call() != null
                ? failure
                : located(failure, guest, context.sources());
    }

    /** Returns the failure for what a CommonJS module threw as it was evaluated. */
    static Failure ofModule(PolyglotException guest, Sources sources) {
        return sources.loadFailures
                .find(String.valueOf(guest.getMessage()))
                .orElseGet(() -> located(plainFailure(guest), guest, sources));
    }

    private static Failure located(Failure failure, PolyglotException guest, Sources sources) {
        frames(guest)
                .findFirst()
                .ifPresent(
                        at -> failure.withDetails(sources.excerpt(pathOf(at), at.getStartLine(), at.getStartColumn())));
        return failure.withOrigin(stack(guest, sources));
    }

    private static Failure plainFailure(PolyglotException guest) {
        return ErrorCode.SITE.failure(
                SYNTAX_ERROR.matcher(String.valueOf(guest.getMessage())).replaceFirst("$1$2"));
    }

    /** Returns the file and line at which a JavaScript {@code Error} was created. */
    static String placeOf(Value error, Sources sources) {
        try {
            throw error.throwException();
        } catch (PolyglotException guest) {
            return frames(guest)
                    .findFirst()
                    .map(at -> sources.nameOf(pathOf(at)) + ":" + at.getStartLine())
                    .orElse("script");
        }
    }

    /** Returns the failure in the form in which a script sees it. */
    static ObjectNode toJson(Failure failure) {
        ObjectNode json = Json.object()
                .put("status", failure.plainStatus())
                .put("message", failure.message())
                .put("code", failure.code());
        if (failure.hint() != null) {
            json.put("hint", failure.hint());
        }
        return failure.errors().isEmpty()
                ? json
                : json.put("field", failure.errors().get(0).field())
                        .set("errors", Json.MAPPER.valueToTree(failure.errors()));
    }

    private static Failure failureOf(PolyglotException guest, ScriptContext context) {
        Value explained = guest.getGuestObject() == null
                ? null
                : context.function("explain").execute(guest.getGuestObject());
        if (explained != null
                && explained.isProxyObject()
                && explained.asProxyObject() instanceof HostFunctions.Raised raised) {
            return raised.failure();
        }
        if (explained == null || explained.isNull()) {
            return plainFailure(guest);
        }
        JsonNode json = Json.parse(explained.asString());
        int status = json.path("status").asInt();
        String message = json.path("message").asText();
        List<FieldError> errors = json.has("field")
                ? List.of(new FieldError(json.path("field").asText(), FieldError.Code.RULE, message))
                : List.of();
        return new Failure(status, "PT" + status, message)
                .withHint(json.path("hint").textValue())
                .withErrors(errors);
    }

    private static @Nullable String stack(PolyglotException guest, Sources sources) {
        String stack = frames(guest)
                .limit(MAX_FRAMES)
                .map(at -> sources.nameOf(pathOf(at)) + ":" + at.getStartLine() + ":" + at.getStartColumn())
                .collect(joining("\n"));
        return stack.isEmpty() ? null : stack;
    }

    /** Returns the stack frames that are in the site's own files, innermost first. */
    private static Stream<SourceSection> frames(PolyglotException guest) {
        Stream<@Nullable SourceSection> stack = StreamSupport.stream(
                        guest.getPolyglotStackTrace().spliterator(), false)
                .map(PolyglotException.StackFrame::getSourceLocation);
        return Stream.concat(Stream.ofNullable(guest.isSyntaxError() ? guest.getSourceLocation() : null), stack)
                .flatMap(Stream::ofNullable)
                .filter(at -> at.getSource().getPath() != null
                        && !Bundle.contains(pathOf(at))
                        && !Facade.isFacade(pathOf(at)));
    }

    private static Path pathOf(SourceSection at) {
        return Path.of(at.getSource().getPath());
    }
}
