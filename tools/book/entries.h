// The book's entry for each table, rule, parameter, check, function, curve and calendar.
#pragma once

#include "tools/book/curve_shapes.h"

namespace tariffc::book {

class EntryWriter {
 public:
  EntryWriter(const Contents& contents, const PackFiles& files);

  /// Not for examples.
  std::string html(const Entry& entry);

  /// Each citation in the entries written so far, and who makes it.
  std::map<std::string, std::set<Span>> citations;

 private:
  std::string body(const syntax::Table& table);
  std::string body(const syntax::Definition& definition);
  std::string body(const syntax::Fit& fit);
  std::string body(const syntax::Function& function);
  std::string body(const syntax::Curve& curve);
  std::string body(const syntax::Calendar& calendar);
  std::string body(const syntax::Enumeration& enumeration);
  std::string body(const syntax::Unit& unit);

  std::string head(const syntax::Word& name, const std::string& type, const std::string& doc,
                   const syntax::Word& citation = {});
  std::string cite(const syntax::Word& citation, Span by);
  std::string field_row(const syntax::Field& field, const syntax::Word& name) const;
  std::string links(std::string_view label, const std::set<Span>& targets, bool examples,
                    const std::string& table) const;
  std::string type_link(const syntax::TypeName& type) const;

  const Contents& contents_;
  const Program& program_;
  Schedule enacted_;
  std::map<Span, ColumnId> columns_;
  std::map<Span, std::vector<CurveShape>> shapes_;
};

}  // namespace tariffc::book
