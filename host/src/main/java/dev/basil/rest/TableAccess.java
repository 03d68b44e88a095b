package dev.basil.rest;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.config.Config;
import dev.basil.error.Failure;
import dev.basil.http.Response;
import dev.basil.model.Resource;
import dev.basil.model.Table;
import dev.basil.plan.Rights;
import dev.basil.query.Mutation;
import dev.basil.query.Query;
import dev.basil.route.Call;
import dev.basil.schema.Field;
import dev.basil.sheet.CsvWriter;
import dev.basil.text.Decoding;
import dev.basil.text.Json;
import dev.basil.transfer.Import;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Consumer;

/** Any of the site's tables as an admin's resource, with the grammar, paging and rules of {@code /api}. */
public record TableAccess(Config config, Call call, Table table) {
    public Response list() {
        return answer((exchange, target) -> new Reads(exchange).list(target));
    }

    public Response item() {
        return answer((exchange, target) -> new Reads(exchange).item(target));
    }

    public Response create() {
        return answer((exchange, target) -> new ApiWrites(exchange, target).post());
    }

    public Response change() {
        return answer((exchange, target) -> new ApiWrites(exchange, target).patchItem());
    }

    public Response delete() {
        return answer((exchange, target) -> new ApiWrites(exchange, target).deleteItem());
    }

    public Response restore() {
        return answer((exchange, target) -> {
            if (exchange.pipeline()
                            .write(table.requireSoftDelete("restore"), new Mutation.Restore(exchange.id(target)), null)
                            .affected()
                    == 0) {
                throw target.noSuchRow();
            }
            return Response.empty(204);
        });
    }

    /** Every row that the request's filters choose, streamed. */
    public Response exportCsv() {
        return answer((exchange, target) -> {
            Consumer<Consumer<byte[]>> rows =
                    exchange.pipeline().stream(table, exchange.query(target).withSelect(Query.ALL.select()));
            Rights rights = exchange.pipeline().rights(table);
            CsvWriter csv = new CsvWriter(
                    table.definition().fields().keySet().stream()
                            .filter(column -> !rights.hides(column))
                            .toList(),
                    CsvWriter.Style.SPREADSHEET);
            return Response.streamed(Format.CSV.contentType(), body -> {
                        body.write((Decoding.BYTE_ORDER_MARK + csv.header() + "\n").getBytes(UTF_8));
                        rows.accept(row -> write(body, csv.line(Json.parse(row))));
                    })
                    .with(
                            "Content-Disposition",
                            "attachment; filename=\"" + table.name().replaceAll("[^\\w-]", "_") + ".csv\"");
        });
    }

    /** Adds the body's rows, less the fields that only Basil sets, so that an export can be imported. */
    public Response importCsv() {
        return answer((exchange, target) -> {
            List<Long> lines = new ArrayList<>();
            List<String> automatic = table.definition().fields().values().stream()
                    .filter(Field::isProtected)
                    .map(Field::name)
                    .toList();
            try {
                ArrayNode rows = CsvBody.rows(
                        call.request().body(),
                        table.definition().fields(),
                        CsvWriter.Style.SPREADSHEET,
                        (line, row) -> {
                            ((ObjectNode) row).remove(automatic);
                            lines.add(line);
                        });
                Mutation insert = new Mutation.Insert(new Mutation.Payload(rows, true), null);
                long imported = exchange.pipeline().write(table, insert, null).affected();
                return Response.json(201, Json.object().put("imported", imported));
            } catch (Failure failure) {
                throw Import.located(failure, lines);
            }
        });
    }

    private Response answer(BiFunction<Exchange, Target, Response> work) {
        Exchange exchange = Exchange.ofAdmin(config, call);
        return exchange.negotiated(work.apply(
                exchange,
                new Target(
                        table, Resource.read(table.name(), table, Json.object(), table.name(), config.pagination()))));
    }

    private static void write(OutputStream body, String line) {
        try {
            body.write((line + "\n").getBytes(UTF_8));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
