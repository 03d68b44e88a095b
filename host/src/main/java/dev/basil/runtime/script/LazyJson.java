package dev.basil.runtime.script;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.basil.engine.read.Page;
import dev.basil.web.http.Request;
import dev.basil.web.http.Response;
import java.util.function.UnaryOperator;
import org.graalvm.polyglot.Value;
import org.graalvm.polyglot.proxy.ProxyExecutable;
import org.jspecify.annotations.Nullable;

/**
 * JSON that stays in Java until a script reads it, so that data which a script only passes on is never parsed.
 *
 * <p>Called without arguments, it returns the text, prefixed with {@code !} if a number in it may be too long for a
 * double. Called with a string, it returns whether the text contains that string.
 */
final class LazyJson implements ProxyExecutable {
    private static final int SAFE_DIGITS = 15;

    private final byte[] json;
    private final UnaryOperator<Response> headers;

    private final @Nullable String cut;

    private LazyJson(byte[] json, UnaryOperator<Response> headers, @Nullable String cut) {
        this.json = json;
        this.headers = headers;
        this.cut = cut;
    }

    static LazyJson of(byte[] json) {
        return new LazyJson(json, response -> response, null);
    }

    /** Wraps a page of rows. If a handler returns it, the response gets the page's range and next-page headers. */
    static LazyJson of(Page page, @Nullable Request request) {
        return new LazyJson(
                page.json(),
                response -> {
                    response.with("Content-Range", page.range());
                    return page.more() && request != null
                            ? request.linkNext(
                                    response,
                                    "offset",
                                    Long.toString(page.offset() + page.rows().size()))
                            : response;
                },
                null);
    }

    /** Returns a copy that records how the page falls short of the rows that the script seems to expect. */
    LazyJson cutShort(String how) {
        return new LazyJson(json, headers, how);
    }

    /** Returns what {@link #cutShort} recorded, or null if nothing is missing. */
    @Nullable
    String cut() {
        return cut;
    }

    static String text(String json) {
        int digits = 0;
        for (int i = 0; i < json.length() && digits <= SAFE_DIGITS; i++) {
            char c = json.charAt(i);
            digits = c >= '0' && c <= '9'
                    ? digits + 1
                    : c == '.' ? digits : c == '+' && i > 0 && json.charAt(i - 1) == 'E' ? SAFE_DIGITS : 0;
        }
        return digits > SAFE_DIGITS ? "!" + json : json;
    }

    @Override
    public Object execute(Value... arguments) {
        String text = new String(json, UTF_8);
        return arguments.length == 0 ? text(text) : text.contains(arguments[0].asString());
    }

    Response response() {
        return describe(Response.json(200, json));
    }

    Response describe(Response response) {
        return headers.apply(response);
    }
}
