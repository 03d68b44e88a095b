/**
 * The entry point for reading and writing rows. {@link dev.basil.engine.service.ResourceService} applies the gate, rate
 * limit, scope, database role and transaction for every protocol.
 */
@NullMarked
package dev.basil.engine.service;

import org.jspecify.annotations.NullMarked;
