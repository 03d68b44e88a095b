package dev.basil.db;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Gives an open transaction a request's database role and settings, and takes them away again. */
public interface TransactionSettings {
    /** What SQL put in {@code response.status} and {@code response.headers}; each is empty when it is not set. */
    record Output(String status, String headers) {}

    /** Applies the settings in order, until the transaction ends. The transaction must not have run a query yet. */
    void begin(Session session, Map<String, String> settings);

    /** Changes the role for the rest of the transaction. Null returns to the role as which Basil connects. */
    void setRole(Session session, @Nullable String role);

    /** Calls a function without arguments, whose name may have a schema. */
    void call(Session session, String function);

    /** Reads the output and restores the connection's settings. It must be the last call before the commit. */
    Output end(Session session);
}
