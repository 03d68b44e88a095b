package dev.basil.api.rest;

import dev.basil.engine.read.Page;
import dev.basil.engine.service.TableHandle;
import dev.basil.query.Condition;
import dev.basil.query.Query;
import dev.basil.query.Read;
import dev.basil.query.Window;
import dev.basil.query.parser.Param;
import dev.basil.web.http.Request;
import dev.basil.web.http.Response;
import dev.basil.web.http.UrlEncoding;
import dev.basil.web.route.RestProtocol;
import java.util.Comparator;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Answers GET and HEAD. */
final class ReadRequests {
    /** NDJSON for more rows than this is streamed, and so cannot say in its headers where it ends. */
    private static final int MOST_BUFFERED_ROWS = 1000;

    /** Clients and proxies bound the headers that they read. */
    private static final int LONGEST_ECHOED_QUERY = 1024;

    private final RestRequest exchange;

    private final Format format;
    private final RowVersions versions;
    private @Nullable Boolean cached;

    ReadRequests(RestRequest exchange) {
        this.exchange = exchange;

        this.format = exchange.format();
        this.versions = new RowVersions(exchange);
    }

    Response list(TableHandle target) {
        return list(target, Condition.always());
    }

    Response item(TableHandle target) {
        return one(target, exchange.id(target));
    }

    /** The rows that {@code /:id/<relation>} names, on the terms of their own resource. */
    Response related(TableHandle parent) {
        TableHandle.Related related = parent.related(exchange.call().param("relation"), exchange.id(parent));
        return related.toOne() ? one(related.target(), related.rows()) : list(related.target(), related.rows());
    }

    private Response list(TableHandle target, Condition within) {
        Query asked = exchange.query(target).narrowed(within);
        Query query = asked.withWindow(exchange.pageSize(target.resource())
                .fit(asked.window().intersect(Ranges.requested(exchange.request()))));
        Read read = new Read(
                query, exchange.preferences().count(exchange.queries().maxRows()), continuation(), exchange.handler());
        if (format == Format.NDJSON
                && query.window().limit() > MOST_BUFFERED_ROWS
                && read.count() == null
                && !(read.continuation() instanceof Read.Cursor)) {
            return streamed(target, query);
        }
        return exchange.read(() -> {
            Optional<String> version =
                    format.isSingular() && target.resource() != null ? versions.of(target, query) : Optional.empty();
            Page page = read(target, read);
            Response response =
                    Ranges.describe(marked(exchange.render(page)), page, !(read.continuation() instanceof Read.Cursor));
            if (page.next() != null) {
                exchange.request().linkNext(response, "cursor", page.next().encode());
            }
            if (exchange.protocol() == RestProtocol.POSTGREST
                    && exchange.request().query().length() <= LONGEST_ECHOED_QUERY
                    && exchange.request().carried().isEmpty()) {
                response.with("Content-Location", location());
            }
            return exchange.preferences()
                    .acknowledge(
                            version.map(known -> versions.tag(response, known)).orElse(response));
        });
    }

    private Response one(TableHandle target, Condition row) {
        Query asked = exchange.query(target);
        return exchange.read(() ->
                exchange.preferences().acknowledge(single(target, asked, row).orElseThrow(target::noSuchRow)));
    }

    /** One row with its ETag. The version is read first, so that a change in between makes it stale and not too new. */
    Optional<Response> single(TableHandle target, Query asked, Condition row) {
        Query query = asked.narrowed(row).withWindow(new Window(0, 1));
        boolean whole =
                asked.select().equals(Query.ALL.select()) && format == Format.JSON && versions.areOfBodies(target);
        Optional<String> version = whole ? Optional.empty() : versions.of(target, query);
        Page page = read(target, Read.of(query));
        return page.first()
                .map(json -> versions.tag(marked(format.renderOne(page, exchange.protocol())), version.orElse(null)));
    }

    private Page read(TableHandle target, Read read) {
        TableHandle.Result result = target.read(read);
        cached = result.cached();
        return result.page();
    }

    private Response marked(Response response) {
        return cached == null ? response : response.with("X-Cache", cached ? "HIT" : "MISS");
    }

    private Response streamed(TableHandle target, Query query) {
        Consumer<Consumer<byte[]>> rows = target.stream(query);
        return exchange.preferences()
                .acknowledge(Response.streamed(
                        format.contentType(), body -> rows.accept(row -> Format.writeLine(row, body))));
    }

    private Read.Continuation continuation() {
        if (exchange.protocol() == RestProtocol.POSTGREST) {
            return Read.Paging.NONE;
        }
        return exchange.param("cursor")
                .filter(cursor -> !cursor.value().isEmpty())
                .<Read.Continuation>map(cursor -> Read.Cursor.decode(cursor.value()))
                .orElse(Read.Paging.CURSOR);
    }

    /** The request's URL with its parameters in order. */
    private String location() {
        Request request = exchange.request();
        String query = UrlEncoding.query(exchange.params().stream()
                .sorted(Comparator.comparing(Param::name))
                .toList());
        return UrlEncoding.escapeUnsafe(request.path()) + (query.isEmpty() ? "" : "?" + query);
    }
}
