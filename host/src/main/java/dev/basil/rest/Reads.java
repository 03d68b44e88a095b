package dev.basil.rest;

import static java.util.Objects.requireNonNull;

import dev.basil.access.Action;
import dev.basil.http.Request;
import dev.basil.http.Response;
import dev.basil.http.UrlEncoding;
import dev.basil.model.Resource;
import dev.basil.pipeline.Children;
import dev.basil.pipeline.Page;
import dev.basil.pipeline.Pipeline;
import dev.basil.pipeline.ResultCache;
import dev.basil.plan.Link;
import dev.basil.query.Condition;
import dev.basil.query.Query;
import dev.basil.query.Read;
import dev.basil.query.Window;
import dev.basil.syntax.Param;
import java.util.Comparator;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Answers GET and HEAD. */
final class Reads {
    /** NDJSON for more rows than this is streamed, and so cannot say in its headers where it ends. */
    private static final int MOST_BUFFERED_ROWS = 1000;

    /** Clients and proxies bound the headers that they read. */
    private static final int LONGEST_ECHOED_QUERY = 1024;

    private final Exchange exchange;
    private final Pipeline pipeline;
    private final Format format;
    private final Versions versions;
    private ResultCache.@Nullable Use cache;

    Reads(Exchange exchange) {
        this.exchange = exchange;
        this.pipeline = exchange.pipeline();
        this.format = exchange.format();
        this.versions = new Versions(exchange);
    }

    Response list(Target target) {
        return list(target, Condition.always());
    }

    Response item(Target target) {
        return one(target, exchange.id(target));
    }

    /** The rows that {@code /:id/<relation>} names, on the terms of their own resource. */
    Response related(Target parent) {
        String name = exchange.call().param("relation");
        Link link = pipeline.links()
                .find(parent.table(), name, null)
                .filter(found -> found.resource() != null)
                .orElseThrow(() ->
                        pipeline.links().unknown(parent.table(), name, null).withStatus(404));
        Resource resource = requireNonNull(link.resource());
        resource.check(pipeline.viewer().caller(), Action.READ);
        Target target = new Target(link.reach(pipeline.viewer(), Action.READ), resource);
        Condition related = new RequestTransaction(exchange)
                .lookUp(() -> Children.of(pipeline, parent.table(), exchange.id(parent), link))
                .orElseThrow(parent::noSuchRow);
        return link.relationship().toOne() ? one(target, related) : list(target, related);
    }

    private Response list(Target target, Condition within) {
        Query asked = exchange.query(target).narrowed(within);
        Query query = asked.withWindow(exchange.pageSize(target.resource())
                .fit(asked.window().intersect(Ranges.requested(exchange.request()))));
        Read read = new Read(
                query,
                exchange.preferences().count(exchange.config().rest().maxRows()),
                continuation(),
                exchange.handler());
        if (format == Format.NDJSON
                && query.window().limit() > MOST_BUFFERED_ROWS
                && read.count() == null
                && !(read.continuation() instanceof Read.Cursor)) {
            return streamed(target, query);
        }
        return new RequestTransaction(exchange).read(() -> {
            Optional<String> version =
                    format.isSingular() && target.resource() != null ? versions.of(target, query) : Optional.empty();
            Page page = read(target, read);
            Response response =
                    Ranges.describe(marked(exchange.render(page)), page, !(read.continuation() instanceof Read.Cursor));
            if (page.next() != null) {
                exchange.request().linkNext(response, "cursor", page.next().encode());
            }
            if (exchange.door() == Door.REST
                    && exchange.request().query().length() <= LONGEST_ECHOED_QUERY
                    && exchange.request().carried().isEmpty()) {
                response.with("Content-Location", location());
            }
            return exchange.preferences()
                    .acknowledge(
                            version.map(known -> versions.tag(response, known)).orElse(response));
        });
    }

    private Response one(Target target, Condition row) {
        Query asked = exchange.query(target);
        return new RequestTransaction(exchange)
                .read(() -> exchange.preferences()
                        .acknowledge(single(target, asked, row).orElseThrow(target::noSuchRow)));
    }

    /** One row with its ETag. The version is read first, so that a change in between makes it stale and not too new. */
    Optional<Response> single(Target target, Query asked, Condition row) {
        Query query = asked.narrowed(row).withWindow(new Window(0, 1));
        boolean whole =
                asked.select().equals(Query.ALL.select()) && format == Format.JSON && versions.areOfBodies(target);
        Optional<String> version = whole ? Optional.empty() : versions.of(target, query);
        Page page = read(target, Read.of(query));
        return page.first()
                .map(json -> versions.tag(marked(format.renderOne(page, exchange.door())), version.orElse(null)));
    }

    private Page read(Target target, Read read) {
        cache = exchange.call().cacheFor(target.resource());
        return pipeline.read(target.table(), read, cache);
    }

    private Response marked(Response response) {
        return cache == null ? response : response.with("X-Cache", cache.wasHit() ? "HIT" : "MISS");
    }

    private Response streamed(Target target, Query query) {
        RequestTransaction transaction = new RequestTransaction(exchange);
        Consumer<Consumer<byte[]>> rows = pipeline.stream(target.table(), query);
        return exchange.preferences()
                .acknowledge(Response.streamed(
                        format.contentType(),
                        body -> transaction.read(() -> {
                            rows.accept(row -> Format.writeLine(row, body));
                            return Response.empty(200);
                        })));
    }

    private Read.Continuation continuation() {
        if (exchange.door() == Door.REST) {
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
