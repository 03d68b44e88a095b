import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.undertow.Undertow;
import io.undertow.server.HttpHandler;
import io.undertow.server.HttpServerExchange;
import io.undertow.util.Headers;
import java.io.IOException;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.StringJoiner;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import org.graalvm.polyglot.Context;
import org.graalvm.polyglot.Engine;
import org.graalvm.polyglot.Value;

/**
 * The least that Basil's libraries can do for a workload: Undertow, GraalJS and the database drivers, with no routing, rules, limits
 * or log. It answers on the I/O threads or, with the argument {@code workers}, on other threads, as a server must if a slow
 * request is to stall no other.
 */
public final class Floor {
    private static final String BOOK =
            "SELECT json_object('id', id, 'author_id', author_id, 'title', title, 'genre', genre, 'year', year, 'cents', cents) FROM books";
    private static final String MAPPED = """
            (rows) => JSON.stringify(JSON.parse(rows).map((row) => (
              { id: row.id, label: `${row.title} (${row.year})`, price: row.cents / 100 })))""";
    private static final boolean ON_POSTGRES = System.getenv("JDBC_URL").startsWith("jdbc:postgresql:");
    private static final int POSTGRES_CONNECTIONS = 10;
    private static final int PAGE_SIZE = 20;
    private static final Engine ENGINE = Engine.create("js");
    private static final ThreadLocal<Floor> OF_THREAD = ThreadLocal.withInitial(Floor::new);

    private final Context context = Context.newBuilder("js").engine(ENGINE).build();
    private final Value hello = context.eval("js", "() => JSON.stringify({ hello: 'world' })");
    private final Value passOn = context.eval("js", "(row) => row");
    private final Value mapped = context.eval("js", MAPPED);
    private final PreparedStatement book;
    private final PreparedStatement books;

    private Floor() {
        try {
            Connection database = DriverManager.getConnection(System.getenv("JDBC_URL"));
            book = database.prepareStatement(BOOK + " WHERE id = ?");
            books = database.prepareStatement(
                    ON_POSTGRES ? System.getenv("EMBED_SQL") : BOOK + " WHERE author_id = +? ORDER BY id LIMIT 20");
        } catch (SQLException e) {
            throw new IllegalStateException(e);
        }
    }

    public static void main(String[] arguments) {
        int cores = Runtime.getRuntime().availableProcessors();
        Executor workers = Executors.newFixedThreadPool(ON_POSTGRES ? POSTGRES_CONNECTIONS : cores);
        HttpHandler answer = exchange -> {
            exchange.getResponseHeaders().put(Headers.CONTENT_TYPE, "application/json");
            if (exchange.getRequestPath().equals("/api/events")) {
                exchange.setStatusCode(201).getRequestReceiver().receiveFullBytes(Writer::insert);
            } else {
                exchange.getResponseSender().send(OF_THREAD.get().answer(exchange));
            }
        };
        boolean handsOver = arguments.length > 0;
        Undertow.builder()
                .addHttpListener(Integer.parseInt(System.getenv("PORT")), "127.0.0.1")
                .setIoThreads(handsOver ? Math.max(1, cores / 2) : cores)
                .setHandler(handsOver ? exchange -> exchange.dispatch(workers, answer) : answer)
                .build()
                .start();
    }

    private String answer(HttpServerExchange exchange) throws SQLException {
        String path = exchange.getRequestPath();
        if (path.equals("/api/hello")) {
            return hello.execute().asString();
        }
        if (path.equals("/api/mapped")) {
            String author = exchange.getQueryParameters().get("author").getFirst();
            return mapped.execute("[" + rows(books, author) + "]").asString();
        }
        if (path.equals("/api/books")) {
            return "["
                    + rows(
                            books,
                            exchange.getQueryParameters()
                                    .get("author_id")
                                    .getFirst()
                                    .substring("eq.".length())) + "]";
        }
        String row = rows(book, path.substring(path.lastIndexOf('/') + 1));
        return path.startsWith("/api/books/") ? row : passOn.execute(row).asString();
    }

    private static String rows(PreparedStatement query, String number) throws SQLException {
        query.setLong(1, Long.parseLong(number));
        StringJoiner rows = new StringJoiner(",");
        try (ResultSet row = query.executeQuery()) {
            for (int count = 0; count < PAGE_SIZE && row.next(); count++) {
                rows.add(row.getString(1));
            }
        }
        return rows.toString();
    }

    /** Commits each insert by itself and never waits for the disk. */
    private static final class Writer {
        private static final ObjectMapper JSON = new ObjectMapper();
        private static final PreparedStatement INSERT = prepare();

        private static PreparedStatement prepare() {
            try {
                return DriverManager.getConnection(System.getenv("JDBC_URL") + "?journal_mode=WAL&synchronous=OFF")
                        .prepareStatement(
                                "INSERT INTO events (name, amount) VALUES (?, ?) RETURNING json_object('id', id, 'name', name, 'amount', amount)");
            } catch (SQLException e) {
                throw new IllegalStateException(e);
            }
        }

        static void insert(HttpServerExchange exchange, byte[] body) {
            try {
                exchange.getResponseSender().send(store(JSON.readTree(body)));
            } catch (IOException | SQLException e) {
                throw new IllegalStateException(e);
            }
        }

        private static synchronized String store(JsonNode event) throws SQLException {
            INSERT.setString(1, event.path("name").asText());
            INSERT.setLong(2, event.path("amount").asLong());
            try (ResultSet row = INSERT.executeQuery()) {
                row.next();
                return row.getString(1);
            }
        }
    }
}
