package dev.basil.ops.rowfile;

import java.io.IOException;
import java.io.InputStream;

/** Content that can be read from its start more than once. */
public interface ByteSource {
    InputStream open() throws IOException;
}
