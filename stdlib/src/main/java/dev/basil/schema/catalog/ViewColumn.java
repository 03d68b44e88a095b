package dev.basil.schema.catalog;

/** Says that a view's column shows a column of another relation unchanged. */
public record ViewColumn(QualifiedName view, String column, QualifiedName source, String sourceColumn) {}
