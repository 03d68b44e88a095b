package dev.basil.rest;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.access.Action;
import dev.basil.catalog.QualifiedName;
import dev.basil.database.Changes;
import dev.basil.http.EventStream;
import dev.basil.http.Response;
import dev.basil.model.Hook;
import dev.basil.model.Resource;
import dev.basil.pipeline.Pipeline;
import dev.basil.pipeline.RowEvents;
import dev.basil.plan.Viewer;
import dev.basil.query.Condition;
import dev.basil.query.Query;
import dev.basil.realtime.Subscription;
import dev.basil.route.Call;
import java.io.ByteArrayOutputStream;
import java.time.Instant;
import java.time.ZoneId;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A GET that stays open for the changes that match it. It holds no session and no script context between them. */
record LiveQuery(
        Call call, Target target, Query query, @Nullable ZoneId zone, Instant expiry) implements Subscription {
    static boolean isAsked(Exchange exchange, Target target) {
        return requireNonNull(target.resource()).realtime()
                && exchange.request().lists("Accept", EventStream.TYPE);
    }

    static Response subscribe(Exchange exchange, Target target, Condition within) {
        Query query = exchange.query(target).narrowed(within);
        new RowEvents(exchange.pipeline(), target.table(), query).check();
        Call call = exchange.call();
        JsonNode expiry = call.caller().claims().path("exp");
        return call.host()
                .subscribers()
                .subscribe(new LiveQuery(
                        call.host().renewed(call),
                        target,
                        query,
                        exchange.pipeline().viewer().zone(),
                        expiry.canConvertToInt() ? Instant.ofEpochSecond(expiry.asLong()) : Instant.MAX));
    }

    @Override
    public QualifiedName table() {
        return target.table().qualifiedName();
    }

    @Override
    public boolean isCurrent() {
        return call.host().isCurrent(call);
    }

    @Override
    public byte[] events(List<Changes.Row> changes, Map<Object, byte[]> made) {
        Pipeline plain = call.host().renewed(call).pipeline(Viewer.Reach.CLIENT);
        Pipeline pipeline = plain.as(plain.viewer().withZone(zone));
        Resource resource = requireNonNull(target.resource());
        boolean personal = pipeline.rights(target.table()).bind(Action.READ)
                || resource.scope() != null
                || !resource.params().isEmpty()
                || target.table().hook(Hook.AFTER_LOAD).isPresent()
                || query.embeds().findAny().isPresent();
        return made.computeIfAbsent(
                Arrays.asList(call.request().path(), query, zone, personal ? call.request() : null), key -> {
                    ByteArrayOutputStream events = new ByteArrayOutputStream();
                    new RowEvents(pipeline, target.table(), query)
                            .of(changes)
                            .forEach(event -> events.writeBytes(
                                    EventStream.event(event.kind().name().toLowerCase(Locale.ROOT), event.row())));
                    return events.toByteArray();
                });
    }
}
