"""The rules that do more than call one method: each reads, calls the library, and writes."""
