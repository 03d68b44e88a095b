package dev.basil.db;

/** Is told what a session does. */
public interface SessionListener {
    SessionListener NONE = new SessionListener() {};

    /** The SQL has placeholders where its values were. */
    default void ran(String sql, long nanos) {}

    /** Runs inside the transaction, as its last step. */
    default void committing(Session session, Changes changes) {}

    /** Runs while the connection is still held, so where writers take turns, these calls come in the order of their commits. */
    default void committed(Changes changes) {}
}
