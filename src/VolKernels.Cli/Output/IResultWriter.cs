namespace VolKernels.Cli.Output;

internal enum OutputFormat
{
    Table,
    Json,
    Csv,
}

/// <summary>Prints results in one format.</summary>
internal interface IResultWriter
{
    void Write(IEnumerable<Result> results);

    /// <summary>Prints a table in which each row is one result.</summary>
    void Write(ResultTable rows);
}
