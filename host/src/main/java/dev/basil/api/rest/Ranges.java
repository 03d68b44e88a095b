package dev.basil.api.rest;

import dev.basil.engine.read.Page;
import dev.basil.query.Window;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.web.http.Request;
import dev.basil.web.http.Response;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads a request's {@code Range} header, and sets the response's status and {@code Content-Range}. */
final class Ranges {
    private static final Pattern RANGE = Pattern.compile("(?:items=)?(\\d{1,18})-(\\d{0,18})");

    private Ranges() {}

    /** Returns the requested window. A header that is not a range of rows is ignored, as HTTP requires. */
    static Window requested(Request request) {
        Matcher range = request.header("Range")
                .map(RANGE::matcher)
                .filter(Matcher::matches)
                .orElse(null);
        if (range == null) {
            return Window.ALL;
        }
        long first = Long.parseLong(range.group(1));
        if (range.group(2).isEmpty()) {
            return new Window(first, Window.UNLIMITED);
        }
        long last = Long.parseLong(range.group(2));
        if (last < first) {
            throw unsatisfiable(
                    "The lower boundary must be lower than or equal to the upper boundary in the Range header.");
        }
        return new Window(first, last - first + 1);
    }

    /** @throws Failure 416 if the page was counted and starts past the end */
    static Response describe(Response response, Page page, boolean byOffset) {
        Long total = page.total();
        if (total != null && byOffset && page.rows().isEmpty() && page.offset() > total) {
            throw unsatisfiable(
                            "An offset of " + page.offset() + " was requested, but there are only " + total + " rows.")
                    .withHeader("Content-Range", page.range());
        }
        return response.withStatus(total != null && page.rows().size() < total ? 206 : 200)
                .with("Content-Range", page.range());
    }

    private static Failure unsatisfiable(String details) {
        return ErrorCode.INVALID_RANGE
                .failure("Requested range not satisfiable")
                .withDetails(details);
    }
}
