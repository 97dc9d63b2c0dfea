// What the rule book adds to the style of the audit reports.
#pragma once

#include <string_view>

namespace tariffc::book {

inline constexpr std::string_view style = R"(
a { color: #1f569b; text-decoration: none } a:hover { text-decoration: underline }
nav { font-size: 13px; columns: 14rem; margin: 1rem 0 } nav a { display: block; padding: .1rem 0 } nav .part { padding-left: .8rem }
@media screen and (min-width: 1400px) {
  body { padding-left: 15rem }
  nav { position: fixed; top: 0; bottom: 0; width: 13rem; margin: 0 0 0 -15rem; padding: 2.4rem 0; overflow-y: auto; columns: auto }
}
h2 small, h3 small { font: 13px system-ui, sans-serif; margin-left: .3rem } h3 { overflow-wrap: anywhere }
article + p { margin-top: 1.6rem } h4 { margin: 1.8rem 0 .3rem; color: #566170 } cite { color: #566170; font-size: 13px }
:target { scroll-margin-top: 4rem } article:target > h3, tr:target { background: #fdf3d1 }
.wide, .formula { overflow: auto hidden } .formula { padding: .45rem 0 } .links b { margin-right: .3rem }
.version { margin: .4rem 0; padding-left: .8rem; border-left: 3px solid #dce8f6 }
math { font-family: "Latin Modern Math", "STIX Two Math", "Cambria Math", math; font-size: 15px }
mi, mn, mtext { font-family: system-ui, sans-serif; font-size: .94em; text-transform: none }
mi a { color: inherit } mi a:hover { color: #1f569b } .owner { color: #566170 } .word { color: #566170; font-style: italic; padding: 0 .35em }
mtable { math-style: inherit; border-collapse: separate } mtd { text-align: left; text-align: -webkit-left; padding: .15em 0 }
.cases { border-left: 1.5px solid; border-radius: .6em; margin-left: .2em; padding-left: .6em } .cases > mtr > mtd + mtd { padding-left: 1em }
.case > mtr + mtr > mtd { padding: 0 0 .3em 1.5em } .lines > mtr + mtr > mtd { padding-left: 1em }
.size { border-inline: 1px solid; padding: .1em .25em; margin: 0 .1em }
svg { max-width: 100%; height: auto; display: block; margin: .5rem 0 } figcaption.note { font-weight: 400 }
.graph path { fill: none; stroke: #8793a3 } .graph .back { stroke-dasharray: 3 2 } .graph rect { fill: #dce8f6 } .graph a:hover { text-decoration: none } .graph a:hover rect { stroke: #2f6db5 }
.graph :is(.input, .key, .time, .parameter) rect { fill: #eef0f3 } .graph .check rect { fill: #f6ecd0 }
.graph text { font: 11px ui-monospace, monospace; fill: #1c2430 } .graph .owner { font-size: 9px; fill: #566170 }
.chart path { fill: none } .chart .area { fill: #dce8f6 } .chart .axis { stroke: #8793a3 } .chart .steps { stroke: #2f6db5; stroke-width: 2 }
.chart circle { stroke: #2f6db5; stroke-width: 1.5; fill: #fff } .chart .in { fill: #2f6db5 }
.chart text { font: 11px system-ui, sans-serif; text-anchor: middle; fill: #1c2430 } .chart .height { font-weight: 600 }
.given, .expected { font-size: 13px; white-space: nowrap; margin-top: .2rem } .expected td { background: #eef7f0 } .printed { font-size: 13px }
th small { font-weight: 400 } ul.note { padding-left: 1.2rem }
@media print { ::details-content { content-visibility: visible } .wide, .formula { overflow: visible } .graph { min-width: 0 !important } math { font-size: 10px } .version { break-inside: avoid } }
)";

}  // namespace tariffc::book
