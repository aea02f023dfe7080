using System.Globalization;
using System.Text.RegularExpressions;

namespace PianoSep.Files.Notes;

/// <summary>
/// Numbers as people and spreadsheets write them: with a decimal point or comma, and grouped thousands.
/// </summary>
internal static partial class TypedNumber
{
    public static double? Parse(string text)
    {
        // A leading apostrophe is how a spreadsheet marks a number as text.
        string plain = ThousandsMark().Replace(text.TrimStart('\''), "").Replace(',', '.').Replace('−', '-');
        return double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && double.IsFinite(value)
            ? value
            : null;
    }

    public static char? DecimalMark(string text) =>
        text.LastIndexOfAny([',', '.']) is >= 0 and var at ? text[at] : null;

    /// <summary>Whether the mark that <see cref="Parse"/> takes as decimal could also group thousands.</summary>
    public static bool MayBeThousands(string text) => OneMarkBeforeThreeDigits().IsMatch(text);

    /// <summary>A space or apostrophe before three digits, or a point or comma there if the other follows.</summary>
    [GeneratedRegex(@"(?<=^\d{1,3})([\s'’](?=\d{3}\b)|,(?=\d{3}\.)|\.(?=\d{3},))")]
    private static partial Regex ThousandsMark();

    [GeneratedRegex(@"^[1-9][.,]\d{3}$")]
    private static partial Regex OneMarkBeforeThreeDigits();
}
