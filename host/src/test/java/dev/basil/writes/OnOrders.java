package dev.basil.writes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Backend;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.api.BeforeEach;

/** Serves orders.js, in which refunds and post_tags are no resource. Every test starts with the same rows. */
abstract class OnOrders extends OnBothDatabases {
    @Override
    protected void prepare(TestSite site) {
        site.sql("""
                CREATE TABLE posts (id integer PRIMARY KEY, title text);
                CREATE TABLE tags (id %s PRIMARY KEY, name text NOT NULL);
                CREATE TABLE post_tags (post_id integer REFERENCES posts (id), tag_id integer REFERENCES tags (id), PRIMARY KEY (post_id, tag_id))""".formatted(backend == Backend.SQLITE ? "integer" : "serial"))
                .file("sites/api/_tables.js", Fixtures.resource("orders.js"));
        for (String table : List.of("Orders", "Items", "Parts", "Labels", "Folders", "Posts", "Tags")) {
            Fixtures.serve(site, table.toLowerCase(Locale.ROOT), table, "access: 'public'");
        }
        Fixtures.serve(site, "reviews", "Reviews", "access: { read: 'public', create: ['critic'] }");
        Fixtures.serveScripts(site, "Orders");
    }

    @BeforeEach
    void fill() {
        site.sql("""
                DELETE FROM parts; DELETE FROM order_items; DELETE FROM labels; DELETE FROM refunds; DELETE FROM reviews; DELETE FROM orders;
                DELETE FROM post_tags; DELETE FROM posts; DELETE FROM tags;
                INSERT INTO orders (id, title) VALUES (9001, 'first'), (9002, 'second');
                INSERT INTO order_items (id, order_id, sku, quantity) VALUES (9001, 9001, 'a', 1), (9002, 9001, 'b', 1), (9003, 9002, 'z', 1);
                INSERT INTO posts VALUES (1, 'one'), (2, 'two');
                INSERT INTO tags VALUES (9001, 'red'), (9002, 'green'), (9003, 'blue');
                INSERT INTO post_tags VALUES (1, 9001), (1, 9002), (2, 9001)""");
    }

    void expectItems(String... items) {
        assertThat(
                        site.column(
                                "SELECT title || ' ' || sku || quantity FROM orders o JOIN order_items i ON i.order_id = o.id ORDER BY sku"))
                .containsExactly(items);
    }

    void expectOrdersUnchanged() {
        expectItems("first a1", "first b1", "second z1");
        assertThat(site.column("SELECT count(*) FROM orders")).containsExactly("2");
    }
}
