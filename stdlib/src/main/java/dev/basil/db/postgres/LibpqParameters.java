package dev.basil.db.postgres;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import org.postgresql.PGProperty;
import org.postgresql.ssl.DefaultJavaSSLFactory;

/** Translates connection parameters between libpq, which URLs and {@code pg_dump} follow, and the JDBC driver. */
final class LibpqParameters {
    private record Names(String libpq, String driver, String variable) {}

    private static final List<Names> NAMES = List.of(
            new Names("host", "PGHOST", "PGHOST"),
            new Names("port", "PGPORT", "PGPORT"),
            new Names("dbname", "PGDBNAME", "PGDATABASE"),
            new Names("user", "user", "PGUSER"),
            new Names("password", "password", "PGPASSWORD"),
            new Names("options", "options", "PGOPTIONS"),
            new Names("application_name", "ApplicationName", "PGAPPNAME"),
            new Names("connect_timeout", "connectTimeout", "PGCONNECT_TIMEOUT"),
            new Names("channel_binding", "channelBinding", "PGCHANNELBINDING"),
            new Names("gssencmode", "gssEncMode", "PGGSSENCMODE"),
            new Names("sslmode", "sslmode", "PGSSLMODE"),
            new Names("sslnegotiation", "sslNegotiation", "PGSSLNEGOTIATION"),
            new Names("sslrootcert", "sslrootcert", "PGSSLROOTCERT"),
            new Names("sslcert", "sslcert", "PGSSLCERT"),
            new Names("sslkey", "sslkey", "PGSSLKEY"));

    /** The values of libpq's {@code target_session_attrs}, as those of the driver's {@code targetServerType}. */
    private static final Map<String, String> SERVER_TYPES = Map.of(
            "read-write", "primary",
            "primary", "primary",
            "read-only", "secondary",
            "standby", "secondary",
            "prefer-standby", "preferSecondary");

    private static final String SYSTEM_ROOTS = DefaultJavaSSLFactory.class.getName();

    private LibpqParameters() {}

    static boolean isKnown(String name) {
        return PGProperty.forName(name) != null
                || NAMES.stream().anyMatch(names -> names.libpq().equals(name));
    }

    /** A parameter that is not libpq's stays as it is, so a URL can also hold the driver's own. */
    static Map<String, String> forDriver(Map<String, String> given) {
        Map<String, String> parameters = new LinkedHashMap<>(given);
        for (Names names : NAMES) {
            Optional.ofNullable(parameters.remove(names.libpq()))
                    .ifPresent(value -> parameters.putIfAbsent(names.driver(), value));
        }
        Optional.ofNullable(given.get("connect_timeout"))
                .ifPresent(time -> parameters.putIfAbsent("loginTimeout", time));
        Optional.ofNullable(parameters.remove("target_session_attrs"))
                .map(SERVER_TYPES::get)
                .ifPresent(type -> parameters.putIfAbsent("targetServerType", type));
        if (parameters.remove("sslrootcert", "system")
                && parameters
                        .computeIfAbsent("sslmode", absent -> "verify-full")
                        .startsWith("verify-")) {
            parameters.putIfAbsent("sslfactory", SYSTEM_ROOTS);
        }
        return parameters;
    }

    /**
     * Returns the environment variables that make PostgreSQL's own programs connect as the driver does with these
     * properties.
     */
    static Map<String, String> environment(Properties driver) {
        Map<String, String> variables = new HashMap<>();
        for (Names names : NAMES) {
            Optional.ofNullable(driver.getProperty(names.driver()))
                    .ifPresent(value -> variables.put(names.variable(), value));
        }
        if (SYSTEM_ROOTS.equals(driver.getProperty("sslfactory"))
                && "verify-full".equals(driver.getProperty("sslmode"))) {
            variables.putIfAbsent("PGSSLROOTCERT", "system");
        }
        if ("primary".equals(driver.getProperty("targetServerType"))) {
            variables.put("PGTARGETSESSIONATTRS", "read-write");
        }
        return variables;
    }
}
