package dev.basil.db.postgres;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.postgresql.Driver;

class PostgresUrlTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            postgres://db/shop?user=ann@srv&password=x           | db/shop         | ann@srv | x
            postgres://db:5432/shop?user=ann@srv&password=x      | db:5432/shop    | ann@srv | x
            postgres://db?user=ann@srv&password=a+b@c            | db/             | ann@srv | a+b@c
            postgres://ann:x@db/shop?application_name=me@home    | db/shop         | ann     | x
            postgres://ann@srv:x@db:5432/shop                    | db:5432/shop    | ann@srv | x
            postgres://ann:12/p@s?s=1@db/shop                    | db/shop         | ann     | 12/p@s?s=1
            postgresql://a%40b:p%2Fq%@[::1]:5,b_2:6/shop         | [::1]:5,b_2:6/shop | a@b  | p/q%
            postgres://ann:x@/shop                               | localhost/shop  | ann     | x
            jdbc:postgresql://db/shop?user=ann@srv&password=a+b  | db/shop         | ann@srv | a b
            """)
    void theCredentialsAreTakenOutOfWhatIsShown(String text, String shown, String user, String password) {
        PostgresUrl url = PostgresUrl.parse(text).orElseThrow();

        assertThat(url).hasToString(shown);
        assertThat(url.credentials()).isEqualTo(Map.of("user", user, "password", password));
        assertThat(url.jdbc()).doesNotContain("password");
        assertThat(PostgresUrl.parse(url.withCredentials())).contains(url);
    }

    @ParameterizedTest
    @ValueSource(strings = {"jdbc:postgresql://ann:secret@db/shop", "postgres://ann:secret/shop", "mysql://db/shop"})
    void aMalformedUrlIsRefusedRatherThanShown(String text) {
        assertThat(PostgresUrl.parse(text)).isEmpty();
    }

    @Test
    void anUnescapedPasswordIsReadWholeInEitherPlace() {
        Random random = new Random(19);
        for (int i = 0; i < 2000; i++) {
            StringBuilder password = new StringBuilder("p");
            random.ints(8, 0, 12).forEach(c -> password.append("ab1@:/?=+#,[".charAt(c)));
            for (String form : List.of("postgres://ann:%s@db:1/shop", "postgres://db:1/shop?user=a@b&password=%s")) {
                PostgresUrl url = PostgresUrl.parse(form.formatted(password)).orElseThrow();

                assertThat(url.jdbc()).as(password.toString()).isEqualTo("jdbc:postgresql://db:1/shop");
                assertThat(url.credentials()).containsEntry("password", password.toString());
            }
        }
    }

    @Test
    void libpqsParametersReachTheDriverAndPostgresqlsPrograms() {
        Properties driver = properties("postgres://ann:x@db/shop?sslrootcert=system&channel_binding=require"
                + "&options=-c%20search_path%3Dapp&sslcert=/c.pem&sslkey=/k.pem&target_session_attrs=read-write");

        assertThat(driver)
                .containsEntry("sslfactory", "org.postgresql.ssl.DefaultJavaSSLFactory")
                .containsEntry("sslmode", "verify-full")
                .containsEntry("channelBinding", "require")
                .containsEntry("targetServerType", "primary")
                .doesNotContainKey("sslrootcert");
        assertThat(LibpqParameters.environment(driver))
                .containsEntry("PGHOST", "db")
                .containsEntry("PGDATABASE", "shop")
                .containsEntry("PGPASSWORD", "x")
                .containsEntry("PGSSLROOTCERT", "system")
                .containsEntry("PGCHANNELBINDING", "require")
                .containsEntry("PGOPTIONS", "-c search_path=app")
                .containsEntry("PGSSLCERT", "/c.pem")
                .containsEntry("PGSSLKEY", "/k.pem");
    }

    @Test
    void aModeThatVerifiesNothingNeedsNoRootCertificates() {
        assertThat(properties("postgres://db/shop?sslmode=require&sslrootcert=system"))
                .containsEntry("sslmode", "require")
                .doesNotContainKeys("sslrootcert", "sslfactory");
    }

    @ParameterizedTest
    @ValueSource(strings = {"postgres://db/?dbname=shop", "jdbc:postgresql://db/?dbname=shop"})
    void anotherDatabaseReplacesOneThatAParameterNames(String text) {
        String scratch =
                PostgresUrl.parse(text).orElseThrow().withDatabase("scratch").withCredentials();

        assertThat(properties(text)).containsEntry("PGDBNAME", "shop");
        assertThat(properties(scratch)).containsEntry("PGDBNAME", "scratch");
    }

    private static Properties properties(String url) {
        return Driver.parseURL(PostgresUrl.parse(url).orElseThrow().withCredentials(), null);
    }
}
